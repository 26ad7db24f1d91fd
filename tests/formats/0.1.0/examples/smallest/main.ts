import { ManylightRenderer } from 'manylight';
import * as THREE from 'three';

const scene = new THREE.Scene();
const material = new THREE.MeshStandardMaterial({ roughness: 0.5 });
scene.add(new THREE.Mesh(new THREE.BoxGeometry(20, 0.1, 20), material).translateY(-1.2));
scene.add(new THREE.Mesh(new THREE.TorusKnotGeometry(0.7, 0.22), material));
for (let i = 0; i < 100; i++) {
  const light = new THREE.PointLight(new THREE.Color().setHSL(i / 100, 1, 0.6), 1);
  scene.add(
    light
      .rotateY((i / 50) * Math.PI)
      .translateX(4)
      .translateY(1.5),
  );
}
const camera = new THREE.PerspectiveCamera(50, innerWidth / innerHeight).rotateX(-0.4).translateZ(5);

const renderer = await ManylightRenderer.create({ canvas: document.querySelector('canvas') as HTMLCanvasElement });
renderer.setSize(innerWidth, innerHeight);
await renderer.setScene(scene);
requestAnimationFrame(async function frame() {
  renderer.render(camera);
  await renderer.finished();
  requestAnimationFrame(frame);
});
