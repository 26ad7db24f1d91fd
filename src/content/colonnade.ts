import {
  BoxGeometry,
  type BufferGeometry,
  CylinderGeometry,
  DoubleSide,
  ExtrudeGeometry,
  Group,
  Mesh,
  MeshStandardMaterial,
  PlaneGeometry,
  Shape,
  SphereGeometry,
} from 'three';
import { paint } from './paint.ts';

const BAYS = 7;
const BAY = 3;
const LENGTH = BAYS * BAY;
const NAVE = 5;
const WIDTH = 11;
const COLUMN_HEIGHT = 3;
const HEIGHT = 5.2;

function tiles(u: number, v: number): number[] {
  const joint = Math.min((2 * u) % 1, (2 * v) % 1) < 0.03;
  return joint ? [70, 66, 60, 255] : u < 0.5 === v < 0.5 ? [196, 190, 178, 255] : [150, 140, 130, 255];
}

function lattice(u: number, v: number): number[] {
  return [120, 84, 52, Math.abs(u - 0.5) + Math.abs(v - 0.5) < 0.36 ? 0 : 255];
}

function arch(): BufferGeometry {
  const shape = new Shape().moveTo(-BAY / 2, 0);
  shape.absarc(0, 0, BAY / 2 - 0.3, Math.PI, 0, true);
  shape
    .lineTo(BAY / 2, 0)
    .lineTo(BAY / 2, HEIGHT - COLUMN_HEIGHT)
    .lineTo(-BAY / 2, HEIGHT - COLUMN_HEIGHT);
  return new ExtrudeGeometry(shape, { depth: 0.6, bevelEnabled: false }).translate(0, COLUMN_HEIGHT, -0.3);
}

/** A courtyard with two arcades, for when Sponza is not at hand. */
export function buildColonnade(): Group {
  const group = new Group();
  const add = (geometry: BufferGeometry, material: MeshStandardMaterial, x: number, y: number, z: number): void => {
    group.add(new Mesh(geometry, material).translateX(x).translateY(y).translateZ(z));
  };
  const stone = new MeshStandardMaterial({ color: 0xb8ad9c, roughness: 0.8 });
  const paving = new MeshStandardMaterial({ map: paint([LENGTH / 2, WIDTH / 2], tiles), roughness: 0.4 });
  const brass = new MeshStandardMaterial({ color: 0xe0b060, roughness: 0.35, metalness: 1 });
  const screen = new MeshStandardMaterial({ map: paint([6, 7], lattice), alphaTest: 0.5, side: DoubleSide });

  add(new BoxGeometry(LENGTH, 0.2, WIDTH), paving, 0, -0.1, 0);
  const [shaft, block, span] = [
    new CylinderGeometry(0.24, 0.28, COLUMN_HEIGHT, 24),
    new BoxGeometry(0.7, 0.24, 0.7),
    arch(),
  ];
  for (const side of [-1, 1]) {
    const aisle = (WIDTH - NAVE) / 2;
    add(new BoxGeometry(LENGTH, HEIGHT, 0.3), stone, 0, HEIGHT / 2, (side * WIDTH) / 2);
    add(new BoxGeometry(0.3, HEIGHT, WIDTH), stone, (side * LENGTH) / 2, HEIGHT / 2, 0);
    add(new BoxGeometry(LENGTH, 0.3, aisle + 1), stone, 0, HEIGHT + 0.15, (side * (NAVE + aisle)) / 2);
    for (let bay = 0; bay <= BAYS; bay++) {
      const [x, z] = [bay * BAY - LENGTH / 2, (side * NAVE) / 2];
      add(shaft, stone, x, COLUMN_HEIGHT / 2, z);
      for (const y of [0.12, COLUMN_HEIGHT - 0.12]) add(block, stone, x, y, z);
      if (bay < BAYS) add(span, stone, x + BAY / 2, 0, z);
      if (bay % 3 === 2 + Math.min(side, 0)) add(new PlaneGeometry(BAY - 0.6, 2.8), screen, x + BAY / 2, 1.4, z);
    }
  }
  for (const x of [-4.5, 1.5]) {
    add(new BoxGeometry(0.7, 0.8, 0.7), stone, x, 0.4, 0);
    add(new SphereGeometry(0.45, 32, 16), brass, x, 1.25, 0);
  }
  return group;
}
