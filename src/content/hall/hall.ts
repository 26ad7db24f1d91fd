import {
  BoxGeometry,
  type BufferGeometry,
  CylinderGeometry,
  DoubleSide,
  Group,
  IcosahedronGeometry,
  LatheGeometry,
  Mesh,
  MeshPhysicalMaterial,
  type MeshPhysicalMaterialParameters,
  PlaneGeometry,
  SphereGeometry,
  SplineCurve,
  SpotLight,
  TorusGeometry,
  TorusKnotGeometry,
  Vector2,
} from 'three';
import { paint } from '../paint.ts';
import type { Point } from '../saved-view.ts';
import { along, chandelier, lampsAt } from './lamps.ts';
import { marble, roseWindow } from './patterns.ts';

const BAYS = 7;
const BAY = 3;
const LENGTH = BAYS * BAY;
/** Of the vault, and so half the hall's width. */
const RADIUS = 4.2;
/** Where the vault starts. */
const SPRING = 3.6;
const RIB = RADIUS - 0.3;
const PLINTH = 0.85;

const FINISHES = {
  floor: { roughness: 0.02, ior: 1.9 },
  vault: { color: 0x1b2c5c, roughness: 0.8, side: DoubleSide },
  plaster: { color: 0x6f7078, roughness: 0.9 },
  ebony: { color: 0x2c2019, roughness: 0.6 },
  brass: { color: 0xe6b866, metalness: 1, roughness: 0.28, anisotropy: 0.6 },
  lacquer: { color: 0x0d4a44, roughness: 0.55, clearcoat: 1, clearcoatRoughness: 0.03 },
  cinnabar: { color: 0xb01c10, roughness: 0.5, clearcoat: 1, clearcoatRoughness: 0.03 },
  velvet: { color: 0x560a18, roughness: 1, sheen: 1, sheenColor: 0xd8485a, sheenRoughness: 0.45, side: DoubleSide },
  mirror: { color: 0xf2f2f2, metalness: 1, roughness: 0 },
  crystal: { roughness: 0, transmission: 1, thickness: 1 },
  amber: {
    roughness: 0,
    transmission: 1,
    thickness: 1,
    attenuationColor: 0xffb23c,
    attenuationDistance: 0.5,
    flatShading: true,
  },
  titanium: { color: 0xb8b8b8, metalness: 1, roughness: 0.22, iridescence: 1, iridescenceIOR: 1.9 },
} satisfies Record<string, MeshPhysicalMaterialParameters>;

type Finish = keyof typeof FINISHES;
type Add = (finish: Finish, geometry: BufferGeometry, ...place: Point) => void;

const ribAt = (index: number): number => index * BAY - LENGTH / 2;

function curtain(width: number): BufferGeometry {
  const cloth = new PlaneGeometry(width, SPRING, 96, 1);
  const { position } = cloth.attributes;
  for (let i = 0; i < position.count; i++) {
    const phase = 21 * position.getX(i) + Math.sin(5 * position.getX(i));
    position.setZ(i, (position.getY(i) < 0 ? 0.09 : 0.04) * Math.sin(phase));
  }
  cloth.computeVertexNormals();
  return cloth;
}

function vase(): BufferGeometry {
  const outline = [0, 0, 0.13, 0.02, 0.25, 0.3, 0.24, 0.5, 0.09, 0.68, 0.13, 0.86, 0.05, 0.8];
  const points = outline.flatMap((radius, i) => (i % 2 ? [] : new Vector2(radius, outline[i + 1])));
  return new LatheGeometry(new SplineCurve(points).getPoints(40), 40);
}

function addShell(add: Add): void {
  const vault = new CylinderGeometry(RADIUS, RADIUS, LENGTH, 40, 1, true, 0, Math.PI).rotateZ(Math.PI / 2);
  const rib = new TorusGeometry(RIB + 0.14, 0.09, 10, 40, Math.PI).rotateY(Math.PI / 2);
  const [shaft, collar] = [new CylinderGeometry(0.2, 0.24, SPRING, 32), new CylinderGeometry(0.3, 0.3, 0.2, 32)];
  const drape = curtain(BAY - 0.4);
  add('floor', new BoxGeometry(LENGTH, 0.2, 2 * RADIUS), 0, -0.1, 0);
  add('vault', vault, 0, SPRING, 0);
  for (let bay = 0; bay <= BAYS; bay++) add('brass', rib, ribAt(bay), SPRING, 0);

  for (const side of [-1, 1]) {
    const height = SPRING + RADIUS;
    add('plaster', new BoxGeometry(0.2, height, 2 * RADIUS), side * (LENGTH / 2 + 0.1), height / 2, 0);
    add('ebony', new BoxGeometry(LENGTH, SPRING, 0.2), 0, SPRING / 2, side * (RADIUS + 0.1));
    add('ebony', new BoxGeometry(LENGTH, 0.16, 0.6), 0, SPRING, side * (RADIUS - 0.25));
    for (let bay = 0; bay <= BAYS; bay++) {
      add('lacquer', shaft, ribAt(bay), SPRING / 2, side * RIB);
      for (const y of [0.1, SPRING - 0.18]) add('brass', collar, ribAt(bay), y, side * RIB);
    }
    for (let bay = 0; bay < BAYS; bay++) {
      const x = ribAt(bay + 0.5);
      if (bay % 2 === 0) {
        add('velvet', drape, x, SPRING / 2, side * (RADIUS - 0.15));
        continue;
      }
      add('brass', new BoxGeometry(2.1, 2.9, 0.06), x, 1.8, side * RADIUS);
      add('mirror', new BoxGeometry(1.94, 2.74, 0.08), x, 1.8, side * RADIUS);
    }
  }
}

function addExhibits(add: Add): void {
  const exhibits: [Finish, BufferGeometry, x: number, z: number][] = [
    ['crystal', new SphereGeometry(0.45, 64, 32).translate(0, 0.452, 0), -3.6, -1.3],
    ['titanium', new TorusKnotGeometry(0.27, 0.09, 128, 16).rotateY(Math.PI / 2).translate(0, 0.46, 0), -2.8, 2],
    ['amber', new IcosahedronGeometry(0.46).translate(0, 0.394, 0), -3.2, 2.9],
    ['cinnabar', vase(), 0.6, -1.6],
  ];
  for (const [finish, geometry, x, z] of exhibits) {
    add('ebony', new CylinderGeometry(0.3, 0.34, PLINTH - 0.05, 32), x, (PLINTH - 0.05) / 2, z);
    add('brass', new CylinderGeometry(0.36, 0.36, 0.05, 32), x, PLINTH - 0.025, z);
    add(finish, geometry, x, PLINTH, z);
  }
}

function addLights(hall: Group, add: Add): void {
  const onVault = (x: number, radius: number, t: number): Point => [
    x,
    SPRING + radius * Math.sin(Math.PI * t),
    radius * Math.cos(Math.PI * t),
  ];
  const arches = Array.from({ length: BAYS + 1 }, (_, bay) => along(64, (t) => onVault(ribAt(bay), RIB - 0.03, t)));
  const swags = [-1, 1].map((side) =>
    along(26 * BAYS, (t) => [
      LENGTH * (t - 0.5),
      SPRING - 0.15 - 0.55 * Math.abs(Math.sin(Math.PI * BAYS * t)),
      side * (RIB - 0.35),
    ]),
  );
  const middles = [1.5, 3.5, 5.5].map(ribAt);
  for (const x of middles) add('brass', new CylinderGeometry(0.015, 0.015, 2.9, 8), x, SPRING + RADIUS - 1.45, 0);
  const stars = along(560, (t) => onVault(LENGTH * (t - 0.5), RADIUS - 0.12, 0.04 + 0.92 * ((t * 560 * 0.618034) % 1)));
  hall.add(
    lampsAt([...arches, ...swags].flat(), 0xffb060, 70),
    lampsAt(
      middles.flatMap((x) => chandelier(x, 5.9)),
      0xffe2b8,
      90,
    ),
    lampsAt(stars, 0x70a8ff, 22),
  );

  const map = paint([1, 1], roseWindow, 512);
  const projectors: [from: Point, to: Point, angle: number, candela: number][] = [
    [[2.5, 4, 0], [LENGTH / 2, 3.9, 0], 0.36, 1400],
    [[3, 7, 0], [3, 0, 0], 0.3, 700],
  ];
  for (const [from, to, angle, candela] of projectors) {
    const light = Object.assign(new SpotLight(0xffffff, candela, 0, angle, 0.03), { map });
    light.position.set(...from);
    light.target.position.set(...to);
    hall.add(light, light.target);
  }
}

/** A vaulted hall at night, with a polished floor, mirrors, glass, every layer of a material and 2,000 small lamps. */
export function buildHall(): Group {
  const hall = new Group();
  const materials = Object.fromEntries(
    Object.entries(FINISHES).map(([name, finish]) => [name, new MeshPhysicalMaterial({ name, ...finish })]),
  );
  materials.floor.map = paint([LENGTH / 2.1, RADIUS / 1.05], marble, 512);
  const add: Add = (finish, geometry, ...place) => {
    const mesh = new Mesh(geometry, materials[finish]);
    mesh.position.set(...place);
    hall.add(mesh);
  };
  addShell(add);
  addExhibits(add);
  addLights(hall, add);
  return hall;
}
