import * as THREE from 'three';
import { cameraAbove, placed, sceneOf, slab } from './scenes.js';

export const lambert = (options) =>
  new THREE.MeshLambertMaterial({ color: new THREE.Color(0.5, 0.5, 0.5), ...options });
export const unlit = (options) => new THREE.MeshBasicMaterial(options);
export const ball = (radius, material = lambert()) =>
  new THREE.Mesh(new THREE.SphereGeometry(radius, 16, 12), material);

/** Each gives the middle of the floor a radiance of 0.5. */
export const lamp = () => placed(new THREE.PointLight(0xffffff, 4 * Math.PI), 0, 2, 0);
export const sun = () => placed(new THREE.DirectionalLight(0xffffff, Math.PI), 0, 3, 0);

/** A Lambert floor of albedo 0.5, as the scene's first child. */
export const onFloor = (...objects) => sceneOf(slab(8, 0, lambert()), ...objects);

/** Sees only the middle of the floor, from just above it. */
export const floorCamera = () => cameraAbove(0.02, 0.1);
