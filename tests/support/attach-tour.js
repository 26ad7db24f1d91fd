// An attachment's life in a browser. attach-tour.html brings this file into a page, so it imports nothing of Node's.

import * as THREE from 'three/webgpu';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { attach } from '../../src/three/index.ts';

const camera = new THREE.PerspectiveCamera(50, 1, 0.1, 50).translateY(3).translateZ(4);
camera.lookAt(0, 0, 0);

/** A floor under one lamp. The roof, if any, is out of view and shades the floor's right half. */
function yard(material, roofed) {
  const flat = (size) => new THREE.PlaneGeometry(size, size).rotateX(-Math.PI / 2);
  const scene = new THREE.Scene().add(
    new THREE.Mesh(flat(9), material),
    new THREE.PointLight(0xffffff, 80).translateY(6),
  );
  return roofed ? scene.add(new THREE.Mesh(flat(8), material).translateY(5).translateX(4)) : scene;
}

/** What the canvas shows. */
async function shown(renderer, scene) {
  renderer.render(scene, camera);
  const { width, height } = renderer.domElement;
  const { device } = renderer.backend;
  const buffer = device.createBuffer({ size: 256 * height, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  const texture = renderer.getContext().getCurrentTexture();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 256 }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const bytes = new Uint8Array(buffer.getMappedRange());
  const byteAt = (pixel, channel) => bytes[256 * Math.floor(pixel / width) + 4 * (pixel % width) + channel];
  return {
    width,
    height,
    data: Float32Array.from({ length: 3 * width * height }, (_, i) => byteAt(Math.floor(i / 3), i % 3)),
  };
}

/** For each step, how the picture stands to three's own. */
export async function live() {
  const renderer = await new THREE.WebGPURenderer().init();
  const problems = [];
  renderer.onError = ({ message }) => problems.push(message);
  const open = yard(new THREE.MeshStandardMaterial({ roughness: 0.6 }), false);
  const roofed = yard(new THREE.MeshStandardNodeMaterial({ colorNode: THREE.TSL.vec3(0.8) }), true);
  const theirs = new Map();
  const resize = (side, pixelRatio) => renderer.setDrawingBufferSize(side, side, pixelRatio);
  resize(21, 2);
  for (const scene of [open, roofed]) theirs.set(scene, await shown(renderer, scene));
  resize(32, 1);
  const small = await shown(renderer, open);

  const steps = { brightness: mean(small.data) };
  const note = async (name, scene, reference = theirs.get(scene)) => {
    steps[name] = compareImages(await shown(renderer, scene), reference);
  };
  const attachments = [await attach(renderer, open)];
  await note('attached', open, small);
  resize(21, 2);
  await note('resized', open);
  await note('otherScene', roofed);
  attachments.push(await attach(renderer, roofed));
  await note('secondAttached', roofed);
  await note('firstAgain', open);
  const active = attachments.map((each) => each.active);
  for (const attachment of attachments) {
    attachment.addEventListener('warning', ({ message }) => problems.push(message));
    attachment.dispose();
  }
  await note('disposed', roofed);
  return { ...steps, active, problems };
}

/** With WebGPU taken away, three falls back to WebGL. */
export async function withoutWebGpu() {
  Object.defineProperty(navigator, 'gpu', { value: undefined, configurable: true });
  const renderer = await new THREE.WebGPURenderer().init();
  delete navigator.gpu;
  const scene = yard(new THREE.MeshStandardMaterial(), true);
  const target = new THREE.RenderTarget(16, 16);
  const pixels = async () => {
    renderer.setRenderTarget(target);
    renderer.render(scene, camera);
    return [...(await renderer.readRenderTargetPixelsAsync(target, 0, 0, 16, 16))];
  };
  const before = await pixels();
  const attachment = await attach(renderer, scene);
  const warnings = [];
  attachment.addEventListener('warning', ({ message }) => warnings.push(message));
  attachment.configure({ preset: 'fast' });
  const after = await pixels();
  await attachment.finished();
  const { active } = attachment;
  attachment.dispose();
  return { before, after, warnings, active };
}
