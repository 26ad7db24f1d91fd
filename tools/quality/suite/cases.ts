import { buildingStage } from '../../../src/content/defaults.ts';
import type { Settings } from '../../../src/index.ts';
import { MOVING_RIG } from '../../measure/references.ts';
import { colonnade, glossyFloor, openingDoor, SHUT_FRAMES, type Slide, slidingBox, street } from './scenes.ts';
import { madeByCode, type SetUpScene, skyLitRoom, sponzaUnder, stillBuilding, walkedBuilding } from './set-up.ts';

/** Constants are tuned on the first group alone. The second shows whether they hold elsewhere. */
export const GROUPS = ['tuning', 'held-out'] as const;

/** The targets for one frame of a case. */
export interface Check {
  /** Counted from 1, after the case's lead-in. */
  frame: number;
  relMse?: number;
  /** How far it may be from 1. */
  energy?: number;
  shadowError?: number;
  /** The least share of the light that the image has gained since the lead-in. */
  newLight?: number;
}

export interface Case {
  name: string;
  group: (typeof GROUPS)[number];
  setUp: SetUpScene;
  material: Settings['material'];
  raw?: boolean;
  /** The frames before the event that the case is about. */
  leadIn?: number;
  /** In order. All come from one run. */
  checks: Check[];
}

const ANY_SCENE = { frame: 48, relMse: 0.03, energy: 0.03 };
const STILL_SPONZA = { frame: 48, relMse: 0.005, energy: 0.02 };

const equalLamps = { velocity: [4, 0], lamps: [2, 2, 2, 2].map((height) => ({ height })) } satisfies Slide;
const colouredLamps = {
  velocity: [2, -1.5],
  lamps: [
    { height: 1.8, color: 0xffb070 },
    { height: 2.5, color: 0x80b0ff },
    { height: 3.2, color: 0xffffff },
    { height: 4, color: 0xb0ffb0 },
  ],
} satisfies Slide;

/** Cases of one scene stand together, so that it is taken in once. */
export const CASES: Case[] = [
  {
    name: 'building-raw',
    group: 'tuning',
    setUp: stillBuilding,
    material: 'clay',
    raw: true,
    checks: [{ frame: 48, relMse: 0.25, energy: 0.02 }],
  },
  {
    name: 'building',
    group: 'tuning',
    setUp: stillBuilding,
    material: 'clay',
    checks: [
      { frame: 8, relMse: 0.2, energy: 0.15 },
      { frame: 48, relMse: 0.02, energy: 0.03 },
    ],
  },
  {
    name: 'building-walk',
    group: 'tuning',
    setUp: walkedBuilding,
    material: 'clay',
    checks: [{ frame: 48, relMse: 0.06, energy: 0.05 }],
  },
  {
    name: 'sliding-box',
    group: 'tuning',
    setUp: madeByCode('sliding-box', () => slidingBox(equalLamps)),
    material: 'clay',
    checks: [{ ...ANY_SCENE, shadowError: 0.2 }],
  },
  {
    name: 'glossy-floor',
    group: 'tuning',
    setUp: madeByCode('glossy-floor', glossyFloor),
    material: 'scene',
    checks: [{ frame: 48, relMse: 0.008, energy: 0.03 }],
  },
  { name: 'hotel-room', group: 'tuning', setUp: skyLitRoom, material: 'scene', checks: [ANY_SCENE] },
  { name: 'court-400', group: 'tuning', setUp: sponzaUnder('court-400'), material: 'clay', checks: [STILL_SPONZA] },
  {
    name: MOVING_RIG,
    group: 'tuning',
    setUp: sponzaUnder(MOVING_RIG),
    material: 'clay',
    checks: [{ frame: 48, relMse: 0.025, energy: 0.02 }],
  },
  { name: 'nave-400', group: 'tuning', setUp: sponzaUnder('nave-400'), material: 'clay', checks: [STILL_SPONZA] },
  {
    name: 'door',
    group: 'held-out',
    setUp: madeByCode('door', openingDoor),
    material: 'clay',
    leadIn: SHUT_FRAMES,
    checks: [{ frame: 12, newLight: 0.8 }, ANY_SCENE],
  },
  {
    name: 'sliding-box-coloured',
    group: 'held-out',
    setUp: madeByCode('sliding-box-coloured', () => slidingBox(colouredLamps)),
    material: 'scene',
    checks: [{ ...ANY_SCENE, shadowError: 0.2 }],
  },
  {
    name: 'colonnade',
    group: 'held-out',
    setUp: madeByCode('colonnade', colonnade),
    material: 'scene',
    checks: [ANY_SCENE],
  },
  {
    name: 'corridor',
    group: 'held-out',
    setUp: madeByCode('corridor', buildingStage),
    material: 'scene',
    checks: [ANY_SCENE],
  },
  { name: 'street', group: 'held-out', setUp: madeByCode('street', street), material: 'scene', checks: [ANY_SCENE] },
];
