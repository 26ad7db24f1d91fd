// An ordinary three.js app with TSL post-processing. One line, near the end, gives its 200 lights their shadows.

import { attach } from 'manylight/three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { RoomEnvironment } from 'three/addons/environments/RoomEnvironment.js';
import { bloom } from 'three/addons/tsl/display/BloomNode.js';
import { fxaa } from 'three/addons/tsl/display/FXAANode.js';
import { checker, color, mix, pass, renderOutput, uv } from 'three/tsl';
import * as THREE from 'three/webgpu';

const renderer = await new THREE.WebGPURenderer().init();
renderer.toneMapping = THREE.ACESFilmicToneMapping;
document.body.append(renderer.domElement);

const scene = new THREE.Scene();
scene.background = new THREE.Color(0x070912);
scene.fog = new THREE.Fog(0x070912, 12, 28);
scene.environment = new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment(), 0, 0.1, 100, {
  size: 64,
}).texture;
scene.environmentIntensity = 0.02;

const tiles = checker(uv().mul(15));
const floor = new THREE.Mesh(
  new THREE.PlaneGeometry(60, 60).rotateX(-Math.PI / 2),
  new THREE.MeshStandardNodeMaterial({
    colorNode: mix(color(0xb0aaa0), color(0x807a74), tiles),
    roughnessNode: mix(0.7, 0.4, tiles),
  }),
);
const pillars = new THREE.InstancedMesh(
  new THREE.BoxGeometry(0.5, 3, 0.5),
  new THREE.MeshStandardMaterial({ roughness: 0.8 }),
  36,
);
for (let i = 0; i < pillars.count; i++)
  pillars.setMatrixAt(i, new THREE.Matrix4().setPosition(3 * (i % 6) - 7.5, 1.5, 3 * Math.floor(i / 6) - 7.5));
scene.add(floor, pillars);

const bulb = new THREE.SphereGeometry(0.04, 8, 6);
const lights = Array.from({ length: 200 }, (_, i) => {
  const light = new THREE.PointLight(new THREE.Color().setHSL((0.618 * i) % 1, 0.8, 0.6), i % 25 === 0 ? 12 : 0.15);
  const glow = new THREE.MeshBasicMaterial({ blending: THREE.AdditiveBlending });
  glow.color.copy(light.color).multiplyScalar(4 + light.intensity);
  scene.add(light.add(new THREE.Mesh(bulb, glow)));
  return light;
});

const camera = new THREE.PerspectiveCamera(45, 1, 0.1, 100);
camera.position.set(4, 8, 13);
new OrbitControls(camera, renderer.domElement);

function resize(): void {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
addEventListener('resize', resize);
resize();

const picture = pass(scene, camera).getTextureNode();
const pipeline = new THREE.RenderPipeline(renderer, fxaa(renderOutput(picture.add(bloom(picture, 0.15, 0, 1)))));
pipeline.outputColorTransform = false;

await attach(renderer, scene);

renderer.setAnimationLoop((milliseconds) => {
  for (const [i, light] of lights.entries()) {
    const [radius, angle] = [0.8 * Math.sqrt(i + 1), 2.4 * i + milliseconds / 8000];
    light.position.set(radius * Math.cos(angle), 1.3 + 0.8 * Math.sin(i), radius * Math.sin(angle));
  }
  pipeline.render();
});
