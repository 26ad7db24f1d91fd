import { BoxGeometry, Color, Group, Mesh, MeshStandardMaterial } from 'three';
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js';
import { PointLights } from '../scene/lights/point-lights.ts';
import type { Point } from './saved-view.ts';

const STOREYS = 5;
const STOREY = 3;
/** On each side of a corridor, which runs along x. */
const ROOMS = 15;
const ROOM = 4;
const LENGTH = ROOMS * ROOM;
const CEILING = 2.8;
const WALL = 0.12;
/** From the middle of the corridor to its walls, and to the outer walls. */
const INNER = 1.2;
const OUTER = 6.2;
const LAMPS_IN_A_ROOM = 19;

const FINISHES = {
  plaster: { color: 0xd9d2c5, roughness: 0.9 },
  boards: { color: 0x9a7350, roughness: 0.45 },
  runner: { color: 0x7c3a36, roughness: 1 },
  walnut: { color: 0x6b4a32, roughness: 0.5 },
  paint: { color: 0x4f7a78, roughness: 0.55 },
  cloth: { color: 0x5a6f96, roughness: 1 },
  brick: { color: 0xa5705a, roughness: 0.9 },
};
const LAMP_COLORS = [0xffc58f, 0xffd9b0, 0xffb070, 0xfff1e0, 0xb8d4ff];

type Finish = keyof typeof FINISHES;
type Span = [number, number];

/** Places things relative to one spot. */
interface Builder {
  box(finish: Finish, x: Span, y: Span, z: Span): void;
  lamp(position: Point, color: number, candela: number): void;
}

/** The numbers of an irrational step spread evenly over [0, 1), and are the same in every run. */
const spread = (index: number, step: number): number => (index * step) % 1;

/** A wall of a room's width, with one opening. */
function piercedWall({ box }: Builder, finish: Finish, z: Span, across: Span, up: Span): void {
  box(finish, [0, across[0]], [0, CEILING], z);
  box(finish, [across[1], ROOM], [0, CEILING], z);
  box(finish, across, [up[1], CEILING], z);
  if (up[0] > 0) box(finish, across, [0, up[0]], z);
}

/** x runs along the corridor from the room's corner, and z away from the corridor's middle. */
function addRoom(builder: Builder, number: number): void {
  const { box, lamp } = builder;
  const frame: Span = [INNER - 0.02, INNER + WALL + 0.02];
  piercedWall(builder, 'plaster', [INNER, INNER + WALL], [0.6, 1.7], [0, 2.15]);
  piercedWall(builder, 'brick', [OUTER, OUTER + 2 * WALL], [0.8, 3.2], [0.9, 2.3]);
  box('plaster', [0, WALL], [0, CEILING], [INNER + WALL, OUTER]);
  for (const x of [0.53, 1.68]) box('walnut', [x, x + 0.09], [0, 2.13], frame);
  box('walnut', [0.53, 1.77], [2.13, 2.22], frame);
  for (const x of [
    [0, 0.53],
    [1.77, ROOM],
  ] as Span[])
    box('paint', x, [0, 0.9], [INNER - 0.015, INNER]);
  if (number % 5 === 3) box('walnut', [0.62, 1.68], [0, 2.13], [INNER + 0.04, INNER + 0.08]);
  if (number % 3 === 0) {
    box('walnut', [2.3, 3.6], [0.4, 0.46], [INNER - 0.42, INNER - 0.04]);
    for (const x of [2.4, 3.44]) box('walnut', [x, x + 0.06], [0, 0.4], [INNER - 0.4, INNER - 0.06]);
  }

  box('walnut', [1.2, 2.8], [0.72, 0.77], [3.4, 4.3]);
  for (const x of [1.25, 2.69]) for (const z of [3.45, 4.19]) box('walnut', [x, x + 0.06], [0, 0.72], [z, z + 0.06]);
  box('cloth', [3.1, 3.8], [0, 0.45], [2.8, 5]);
  box('cloth', [3.8, ROOM], [0, 0.9], [2.8, 5]);
  box('paint', [WALL, 0.5], [0, 1.1], [4.2, 5.8]);

  const [color, candela] = [
    LAMP_COLORS[(3 * number + (number >> 2)) % LAMP_COLORS.length],
    1 + 2 * spread(number, 0.618),
  ];
  for (let i = number * LAMPS_IN_A_ROOM; i < (number + 1) * LAMPS_IN_A_ROOM; i++)
    lamp([0.6 + 2.9 * spread(i, 0.8192), 1.4 + spread(i, 0.671), 1.9 + 3.8 * spread(i, 0.5497)], color, candela);
}

function addStorey({ box, lamp }: Builder): void {
  const width: Span = [-OUTER - 2 * WALL, OUTER + 2 * WALL];
  box('boards', [0, LENGTH], [-0.05, 0], width);
  box('runner', [0, LENGTH], [0, 0.01], [-0.5, 0.5]);
  box('plaster', [0, LENGTH], [CEILING, STOREY - 0.05], width);
  for (const x of [-WALL, LENGTH]) box('brick', [x, x + WALL], [-0.05, STOREY - 0.05], width);
  for (let x = 1; x < LENGTH; x += 2) lamp([x, 2.1, 0], LAMP_COLORS[1], 0.25);
}

/** Five storeys of rooms off dim corridors. Of its 3,000 lights, nearly all are behind walls from any one place. */
export function buildBuilding(): Group {
  const boxes = new Map<Finish, BoxGeometry[]>();
  const [positions, colors]: number[][] = [[], []];
  /** A side of -1 turns what is built half-way round. */
  const builderAt = (x0: number, y0: number, side: number): Builder => {
    const place = ([x, y, z]: number[]): Point => [x0 + side * x, y0 + y, side * z];
    return {
      box(finish, ...spans): void {
        const geometry = new BoxGeometry(...spans.map(([from, to]) => to - from));
        if (!boxes.has(finish)) boxes.set(finish, []);
        boxes.get(finish)?.push(geometry.translate(...place(spans.map(([from, to]) => (from + to) / 2))));
      },
      lamp(position, color, candela): void {
        positions.push(...place(position));
        colors.push(...new Color(color).multiplyScalar(candela).toArray());
      },
    };
  };

  let number = 0;
  for (let storey = 0; storey < STOREYS; storey++) {
    addStorey(builderAt(0, storey * STOREY, 1));
    for (let room = 0; room < ROOMS; room++) {
      addRoom(builderAt(room * ROOM, storey * STOREY, 1), number++);
      addRoom(builderAt((room + 1) * ROOM, storey * STOREY, -1), number++);
    }
  }

  const lights = new PointLights(positions.length / 3);
  lights.positions.set(positions);
  lights.colors.set(colors);
  const meshes = [...boxes].map(
    ([finish, parts]) => new Mesh(mergeGeometries(parts), new MeshStandardMaterial(FINISHES[finish])),
  );
  return new Group().add(...meshes, lights);
}
