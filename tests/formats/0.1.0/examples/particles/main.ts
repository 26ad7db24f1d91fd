// 100,000 moving lights in two typed arrays. Each casts shadows.

import { ManylightRenderer, PointLights } from 'manylight';
import * as THREE from 'three';

const COUNT = 100_000;
const ARMS = 3;
const { seededRandom } = THREE.MathUtils;

const scene = new THREE.Scene();
const stone = new THREE.MeshStandardMaterial({ color: 0xb0aca6, roughness: 0.45 });
const blocks = new THREE.InstancedMesh(new THREE.BoxGeometry(0.6, 1, 0.6).translate(0, 0.5, 0), stone, 144);
for (let i = 0; i < blocks.count; i++) {
  const height = 0.3 + 2.2 * seededRandom() ** 3;
  blocks.setMatrixAt(
    i,
    new THREE.Matrix4().makeScale(1, height, 1).setPosition(1.8 * (i % 12) - 9.9, 0, 1.8 * Math.floor(i / 12) - 9.9),
  );
}

const lights = new PointLights(COUNT);
lights.intensity = 200 / COUNT;
scene.add(new THREE.Mesh(new THREE.PlaneGeometry(60, 60).rotateX(-Math.PI / 2), stone), blocks, lights);

// The particles form the arms of a spiral, each arm in its own colour.
const radii = new Float32Array(COUNT).map(() => 1 + 9 * seededRandom());
const angles = radii.map((radius, i) => (2 * Math.PI * (i % ARMS)) / ARMS + 0.45 * radius + 0.25 * seededRandom());
for (let i = 0; i < COUNT; i++)
  new THREE.Color().setHSL([0.06, 0.55, 0.9][i % ARMS] + 0.008 * radii[i], 1, 0.55).toArray(lights.colors, 3 * i);

function moveLights(seconds: number): void {
  for (let i = 0; i < COUNT; i++) {
    const angle = angles[i] - 0.15 * seconds;
    lights.positions[3 * i] = radii[i] * Math.cos(angle);
    lights.positions[3 * i + 1] = 0.9 + 0.4 * Math.sin(i + seconds);
    lights.positions[3 * i + 2] = radii[i] * Math.sin(angle);
  }
  lights.needsUpdate = true;
}

const camera = new THREE.PerspectiveCamera(45).rotateY(0.5).rotateX(-0.75).translateZ(19);
const renderer = await ManylightRenderer.create({ canvas: document.querySelector('canvas') as HTMLCanvasElement });
await renderer.setScene(scene);

requestAnimationFrame(async function frame(milliseconds) {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
  moveLights(milliseconds / 1000);
  renderer.render(camera);
  await renderer.finished();
  requestAnimationFrame(frame);
});
