// Kinds of model that people drop on the viewer, with no light and no camera. Their subject is named so.

import * as THREE from 'three';

const paint = (options) => new THREE.MeshStandardMaterial({ color: 0xe8e4dc, roughness: 0.7, ...options });

function place(geometry, position, options) {
  const mesh = new THREE.Mesh(geometry, paint(options));
  mesh.position.set(...position);
  return mesh;
}

const box = (size, position, options) => place(new THREE.BoxGeometry(...size), position, options);
const group = (...parts) => new THREE.Group().add(...parts);
const subject = (...parts) => Object.assign(group(...parts), { name: 'subject' });
const knot = (options) => place(new THREE.TorusKnotGeometry(0.6, 0.22, 64, 10), [0, 1.2, 0], options);
const ground = (side) => place(new THREE.PlaneGeometry(side, side).rotateX(-Math.PI / 2), [0, 0, 0]);

/** Six solid walls around a space that stands on y = 0. */
const walls = ([x, y, z], thickness) => [
  ...[0, y].map((at) => box([x + thickness, thickness, z + thickness], [0, at, 0])),
  ...[-x / 2, x / 2].map((at) => box([thickness, y, z + thickness], [at, y / 2, 0])),
  ...[-z / 2, z / 2].map((at) => box([x + thickness, y, thickness], [0, y / 2, at])),
];

function house() {
  const furniture = Array.from({ length: 12 }, (_, i) => {
    const height = 0.5 + 0.4 * (i % 4);
    const position = [1.7 * (i % 4) - 2.6, height / 2 + 0.1, 1.9 * Math.floor(i / 4) - 1.9];
    return box([0.6, height, 0.5], position, { color: i % 3 ? 0xd8c0a0 : 0x804020 }).rotateY(i);
  });
  return subject(...walls([8, 3, 6], 0.2), ...furniture);
}

/** Its body is one sheet, seen from both sides, as most exporters write it. */
function car() {
  const body = place(new THREE.SphereGeometry(1, 32, 16).scale(0.9, 0.65, 2.1), [0, 0.85, 0], {
    side: THREE.DoubleSide,
  });
  const wheel = new THREE.CylinderGeometry(0.35, 0.35, 0.25).rotateZ(Math.PI / 2);
  const wheels = [-0.75, 0.75].flatMap((x) => [-1.2, 1.2].map((z) => place(wheel, [x, 0.35, z], { color: 0x202020 })));
  const seats = [-0.35, 0.35].map((x) => box([0.45, 0.6, 0.4], [x, 0.7, 0], { color: 0xc09060 }));
  return subject(body, ...wheels, ...seats);
}

function scaled(object, factor, offset = 0) {
  object.scale.setScalar(factor);
  object.position.setScalar(offset);
  return object;
}

const skyBox = () =>
  new THREE.Mesh(
    new THREE.BoxGeometry(400, 400, 400),
    new THREE.MeshBasicMaterial({ color: 0x6080c0, side: THREE.BackSide }),
  );

export const STAND_INS = {
  'a closed house': house,
  'a car with a cabin': car,
  'a house in millimetres, far from the origin': () => scaled(house(), 1000, 4e6),
  'a house on wide ground': () => group(house(), ground(300)),
  'a tiny car': () => scaled(car(), 1e-4),
  'a flat rug': () => subject(ground(2)),
  'a panel that faces backward': () => subject(place(new THREE.PlaneGeometry(2, 1).rotateY(Math.PI), [0, 0, 0])),
  'a long beam': () => subject(box([20, 0.7, 0.7], [0, 0, 0])),
  'a chrome knot': () => subject(knot({ metalness: 1, roughness: 0.05 })),
  'a knot on a slab, in a sky box': () => group(subject(knot()), box([100, 1, 100], [0, -0.5, 0]), skyBox()),
  'a knot with far-off strays': () =>
    group(subject(knot()), box([0.2, 0.2, 0.2], [900, 0, 0]), box([0.3, 0.3, 0.3], [-30, 40, 10])),
};
