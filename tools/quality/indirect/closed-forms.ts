import { Color, MeshPhysicalMaterial } from 'three';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { compareImages, mean } from '../../../src/content/metrics.ts';
import type { Stage } from '../../../src/content/stage.ts';
import type { SettingsChange } from '../../../src/index.ts';
import { atMost, figure, nearOne, type Report } from '../../measure/report.ts';
import type { Run } from '../../measure/session.ts';
import type { Lab } from '../lab.ts';
import { writeSheet } from '../suite/sheet.ts';
import { furnace, glass, litSphere, lookingGlass, SLAB_THICKNESS, slab, twoRooms } from './scenes.ts';
import { farthestFromOne, PATH, REAL_TIME, runSeeds } from './truth.ts';

/** What a clear slab of index 1.5 passes head on: (1 − F) / (1 + F), for F = 0.04. */
export const SLAB_TRANSMITTANCE = 0.96 / 1.04;

/** The mean of an image's right half over that of its left. The columns of the wall itself are left out. */
export function rightOverLeft({ width, data }: RadianceImage): number {
  const side = (isIn: (x: number) => boolean): number => mean(data.filter((_, i) => isIn(Math.floor(i / 3) % width)));
  return side((x) => x > width / 2) / side((x) => x < width / 2 - 1);
}

const ABSORBING = { thickness: 1, attenuationColor: new Color(0.25, 0.25, 0.25), attenuationDistance: 1 };
const absorbed = 0.25 ** SLAB_THICKNESS;

/** A scene, and the mean radiance that it must have. */
export const KNOWN_MEANS: Record<string, [() => Stage, number]> = {
  'Thin pane': [() => slab(glass()), SLAB_TRANSMITTANCE],
  'Solid slab': [() => slab(glass({ thickness: 1 })), SLAB_TRANSMITTANCE],
  'Absorbing slab': [() => slab(glass(ABSORBING)), (0.96 ** 2 * absorbed) / (1 - (0.04 * absorbed) ** 2)],
  ...Object.fromEntries(
    [0, 0.3, 1].flatMap((roughness) =>
      Object.entries({ metal: { metalness: 1 }, glass: { transmission: 1, thickness: 1 }, dielectric: {} }).map(
        ([name, traits]) => [
          `Furnace, white ${name} of roughness ${roughness}`,
          [() => furnace(new MeshPhysicalMaterial({ roughness, ...traits })), 1],
        ],
      ),
    ),
  ),
};

async function eachSeed(lab: Lab, stage: Stage, run: Run): Promise<RadianceImage[]> {
  return (await runSeeds(lab, await lab.session(stage), run)).map(({ image }) => image);
}

async function sphere(lab: Lab, report: Report): Promise<void> {
  const stage = litSphere();
  const clay = (settings: SettingsChange, frames: number): Run => ({
    settings: { ...settings, material: 'clay' },
    frames,
  });
  const [direct] = await eachSeed(lab, stage, clay({ method: 'reference', antialias: false }, 1));
  const twice = async (run: Run): Promise<number> =>
    farthestFromOne((await eachSeed(lab, stage, run)).map(({ data }) => mean(data) / mean(direct.data) / 2));
  const cells = [nearOne(await twice(clay(PATH, 8)), 0.01), nearOne(await twice(clay(REAL_TIME, 96)), 0.04)];
  report.row(['Light in a clay sphere, over twice its direct light', ...cells]);
}

async function sealedRoom(lab: Lab, report: Report): Promise<void> {
  const placings = { metres: [1, 0], millimetres: [1000, 0], '100 km from the origin': [1, 1e5] };
  for (const [name, [scale, offset]] of Object.entries(placings)) {
    const images = await eachSeed(lab, twoRooms({ scale, offset }), { settings: REAL_TIME });
    report.row([`Sealed room over its neighbour, ${name}`, '', atMost(Math.max(...images.map(rightOverLeft)), 0.005)]);
  }
}

async function lightsOut(lab: Lab, report: Report): Promise<void> {
  const stage = twoRooms(undefined, 0.8);
  const session = await lab.session(stage);
  const lit: number[] = [];
  const afterFrame = async (frames: number): Promise<void> => {
    if (frames === 48) lit.push(mean((await session.renderer.readRadiance()).data));
    stage.lamp.visible = frames < 48 || frames === 78;
  };
  const outcomes = await runSeeds(lab, session, { settings: REAL_TIME, frames: 78, afterFrame });
  const shares = outcomes.map(({ image }, i) => mean(image.data) / lit[i]);
  report.row(['Light left 30 frames after it went out, albedo 0.8', '', atMost(Math.max(...shares), 0.05)]);
}

async function mirroredTwin(lab: Lab, report: Report): Promise<void> {
  const [mirrored, twins] = [
    await eachSeed(lab, lookingGlass('mirror'), { settings: REAL_TIME }),
    await eachSeed(lab, lookingGlass('twin'), { settings: REAL_TIME }),
  ];
  const worst = Math.max(...mirrored.map((image, i) => compareImages(image, twins[i]).blockError));
  report.row(['Block error of a mirror against its twin, in motion', '', atMost(worst, 0.05)]);
  const { images } = lab.options;
  if (images) await writeSheet(images, 'mirror', [{ frame: 48, image: mirrored[0], reference: twins[0] }]);
}

export async function closedForms(lab: Lab, report: Report): Promise<void> {
  report.table('Bounce light, mirrors and glass against what is known', ['Case', '`path`', 'Real time']);
  for (const measure of [sphere, sealedRoom, lightsOut, mirroredTwin]) await measure(lab, report);
  for (const [name, [build, expected]] of Object.entries(KNOWN_MEANS)) {
    const stage = build();
    const over = async (settings: SettingsChange, frames: number): Promise<number> =>
      farthestFromOne((await eachSeed(lab, stage, { settings, frames })).map(({ data }) => mean(data) / expected));
    report.row([
      `${name}, over ${figure(expected)}`,
      nearOne(await over(PATH, 4), 0.02),
      nearOne(await over(REAL_TIME, 12), 0.02),
    ]);
  }
}
