import * as THREE from 'three';
import { seededRandom } from './fixtures.js';

export function pointLight(position, intensity, color = [1, 1, 1]) {
  const light = new THREE.PointLight(new THREE.Color(...color), intensity);
  light.position.set(...position);
  return light;
}

/** A square facing up. */
export function slab(size, height, material = new THREE.MeshStandardMaterial()) {
  return new THREE.Mesh(new THREE.PlaneGeometry(size, size).rotateX(-Math.PI / 2), material).translateY(height);
}

export function sceneOf(...objects) {
  const scene = new THREE.Scene();
  for (const object of objects) scene.add(object);
  return scene;
}

export function cameraAt(eye, target, fov = 50) {
  const camera = new THREE.PerspectiveCamera(fov, 1, 0.05, 100);
  camera.position.set(...eye);
  camera.lookAt(...target);
  return camera;
}

/** Sees x from −half to half rightward, and z likewise downward. */
export function cameraAbove(half, height = 5) {
  const camera = new THREE.OrthographicCamera(-half, half, half, -half, 0, 2 * height);
  camera.position.y = height;
  camera.rotation.x = -Math.PI / 2;
  return camera;
}

export function dataTexture(width, height, texel) {
  const data = new Uint8Array(4 * width * height);
  for (let i = 0; i < width * height; i++) data.set(texel(i % width, Math.floor(i / width)), 4 * i);
  const texture = new THREE.DataTexture(data, width, height);
  texture.magFilter = texture.minFilter = THREE.LinearFilter;
  return texture;
}

/** A glossy, normal-mapped floor with occluders, under coloured lights. `pose(t)` moves the lights and the camera. */
export function glossyYard(lightCount = 24) {
  const random = seededRandom(7);
  const normalMap = dataTexture(16, 16, (x, y) => [
    128 + 40 * Math.sin(1.3 * x),
    128 + 40 * Math.cos(0.9 * y),
    240,
    255,
  ]);
  const scene = sceneOf(slab(8, 0, new THREE.MeshStandardMaterial({ color: 0xc0b0a0, roughness: 0.35, normalMap })));
  const metal = new THREE.MeshStandardMaterial({ color: 0xe0a060, roughness: 0.4, metalness: 1 });
  scene.add(new THREE.Mesh(new THREE.SphereGeometry(0.5, 16, 12), metal).translateY(0.5).translateZ(0.6));
  for (let i = 0; i < 5; i++) {
    const post = new THREE.Mesh(
      new THREE.BoxGeometry(0.3, 1.6, 0.3),
      new THREE.MeshStandardMaterial({ roughness: 0.6 }),
    );
    scene.add(
      post
        .translateX(0.9 * (i - 2))
        .translateY(0.8)
        .translateZ(-0.5),
    );
  }
  const homes = Array.from({ length: lightCount }, () => [
    6 * random() - 3,
    1.2 + random(),
    (random() < 0.5 ? -1 : 1) * (1.4 + 1.5 * random()),
  ]);
  const lights = homes.map((home) =>
    pointLight(home, (12 / lightCount) * 2 ** (4 * random()), [random(), random(), 0.1 + random()]),
  );
  for (const light of lights) scene.add(light);
  const camera = cameraAt([0, 3, 4], [0, 0, 0], 45);
  const pose = (time) => {
    for (const [i, light] of lights.entries()) light.position.x = homes[i][0] + 0.8 * Math.sin(3 * time + i);
    camera.position.x = 2 * time;
  };
  pose(0);
  return { scene, camera, lights, pose };
}

/** An equirectangular texture of floats. `radiance` gets a unit direction. */
export function panorama(width, radiance) {
  const height = width / 2;
  const data = new Float32Array(4 * width * height);
  for (let i = 0; i < width * height; i++) {
    const [longitude, latitude] = [
      2 * Math.PI * (((i % width) + 0.5) / width - 0.5),
      Math.PI * ((Math.floor(i / width) + 0.5) / height - 0.5),
    ];
    const level = Math.cos(latitude);
    data.set(
      radiance(new THREE.Vector3(level * Math.cos(longitude), Math.sin(latitude), level * Math.sin(longitude))),
      4 * i,
    );
  }
  return new THREE.DataTexture(
    data,
    width,
    height,
    THREE.RGBAFormat,
    THREE.FloatType,
    THREE.EquirectangularReflectionMapping,
  );
}

export function placed(object, x, y, z) {
  object.position.set(x, y, z);
  return object;
}

export const box = (size, material = new THREE.MeshStandardMaterial()) =>
  new THREE.Mesh(new THREE.BoxGeometry(size, size, size), material);
