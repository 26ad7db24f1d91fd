// An ordinary three.js scene. It knows nothing of the renderer that draws it.

import * as THREE from 'three';

export const scene = new THREE.Scene();
scene.background = new THREE.Color(0x05070d);

const floor = new THREE.Mesh(
  new THREE.CircleGeometry(14, 64),
  new THREE.MeshStandardMaterial({ color: 0x9a968f, roughness: 0.6 }),
);
floor.rotation.x = -Math.PI / 2;

const knot = new THREE.Mesh(
  new THREE.TorusKnotGeometry(0.8, 0.26, 96, 12),
  new THREE.MeshStandardMaterial({ color: 0xe8c080, roughness: 0.4, metalness: 0.5 }),
);
knot.position.y = 1.6;

const pillars = new THREE.InstancedMesh(
  new THREE.BoxGeometry(0.4, 2.4, 0.4),
  new THREE.MeshStandardMaterial({ roughness: 0.8 }),
  12,
);
for (let i = 0; i < pillars.count; i++) {
  const angle = (2 * Math.PI * i) / pillars.count;
  pillars.setMatrixAt(
    i,
    new THREE.Matrix4().makeRotationY(angle).setPosition(4 * Math.sin(angle), 1.2, 4 * Math.cos(angle)),
  );
}

const moon = new THREE.DirectionalLight(0x8fa8ff, 0.25);
moon.position.set(-3, 5, 2);

const spots = new THREE.Group();
for (const [index, color] of [0xff6030, 0x30c0ff, 0xffe0a0].entries()) {
  const spot = new THREE.SpotLight(color, 120, 0, 0.5, 0.5);
  spot.position.set(7 * Math.sin(2.1 * index), 5, 7 * Math.cos(2.1 * index));
  spots.add(spot);
}

scene.add(floor, knot, pillars, moon, spots, new THREE.HemisphereLight(0x8090c0, 0x302820, 0.1));
scene.traverse((object) => {
  object.receiveShadow = true;
  object.castShadow = !(object instanceof THREE.HemisphereLight);
});

export function animate(seconds: number): void {
  knot.rotation.y = 0.4 * seconds;
  spots.rotation.y = -0.2 * seconds;
}
