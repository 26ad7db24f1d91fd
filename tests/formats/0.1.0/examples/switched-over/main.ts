// The same scene and the same loop under two renderers. Add ?three to the address for three's own.

import { ManylightRenderer } from 'manylight';
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { animate, scene } from './scene.ts';

const canvas = document.querySelector('canvas') as HTMLCanvasElement;

function before(): THREE.WebGLRenderer {
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
  renderer.shadowMap.enabled = true;
  renderer.toneMapping = THREE.ACESFilmicToneMapping;
  return renderer;
}

async function after(): Promise<ManylightRenderer> {
  // With these two off, the exposure is three's.
  const renderer = await ManylightRenderer.create({ canvas, settings: { autoExposure: false, bloom: 0 } });
  await renderer.setScene(scene);
  return renderer;
}

const renderer = new URLSearchParams(location.search).has('three') ? before() : await after();
const camera = new THREE.PerspectiveCamera(45);
camera.position.set(2, 6, 9);
new OrbitControls(camera, canvas);

function resize(): void {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
addEventListener('resize', resize);
resize();

requestAnimationFrame(async function frame(milliseconds) {
  animate(milliseconds / 1000);
  if (renderer instanceof ManylightRenderer) {
    renderer.render(camera);
    await renderer.finished();
  } else {
    renderer.render(scene, camera);
  }
  requestAnimationFrame(frame);
});
