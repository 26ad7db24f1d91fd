import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readInput } from '../../src/cli/files.ts';
import { packageFolder } from '../../src/cli/paths.ts';
import { decodePfm } from '../../src/content/hdr-formats.ts';
import { compareImages, mean } from '../../src/content/metrics.ts';
import type { SettingsChange } from '../../src/index.ts';
import { DENOISED, exactReference, judge, MOVING_RIG, RAW, referenceFor, STILL_RIGS } from '../measure/references.ts';
import { atMost, figure, nearOne, type Report } from '../measure/report.ts';
import { type SponzaSession, truthFile } from '../measure/session.ts';
import type { Lab } from './lab.ts';
import { convergencePlot } from './plot.ts';
import { stillBuilding } from './suite/set-up.ts';

export async function cycles(session: SponzaSession, report: Report): Promise<void> {
  report.table('The reference against Cycles', ['Rig', 'Energy', 'Block error']);
  for (const rig of STILL_RIGS) {
    const truth = decodePfm(await readInput(truthFile(`${rig}.cycles.pfm`)));
    const { energy, blockError } = compareImages(await referenceFor(session, rig, 'clay'), truth);
    report.row([rig, nearOne(energy, 0.02), atMost(blockError, 0.03)]);
  }
}

/** The mean relMSE of a few frames of a method that has no history. */
async function meanError(
  session: SponzaSession,
  rig: string,
  settings: SettingsChange,
): Promise<{ relMse: number; lightingMs: number }> {
  const reference = await referenceFor(session, rig, 'clay');
  const errors: number[] = [];
  const afterFrame = async (): Promise<void> =>
    void errors.push(compareImages(await session.renderer.readRadiance(), reference).relMse);
  const { stats } = await session.run({ settings: { ...RAW, material: 'clay', ...settings }, frames: 5, afterFrame });
  return { relMse: mean(errors), lightingMs: stats.lightingMs ?? stats.frameMs };
}

export async function samplers(session: SponzaSession, report: Report): Promise<void> {
  report.table('Samplers at about equal time (`method=ris`, one ray)', [
    'Sampler',
    'Candidates',
    ...STILL_RIGS.flatMap((rig) => [`relMSE, ${rig}`, 'Time']),
  ]);
  const baseline: number[] = [];
  for (const [sampler, candidates] of [
    ['uniform', 32],
    ['power', 32],
    ['tree', 2],
    ['tile', 8],
  ] as const) {
    const cells = [];
    for (const [index, rig] of STILL_RIGS.entries()) {
      const { relMse, lightingMs } = await meanError(session, rig, { method: 'ris', sampler, candidates });
      baseline[index] ??= lightingMs;
      cells.push(figure(relMse), `${(lightingMs / baseline[index]).toFixed(2)}×`);
    }
    report.row([`\`${sampler}\``, `${candidates}`, ...cells]);
  }
}

export async function presets(session: SponzaSession, report: Report): Promise<void> {
  report.table('One raw frame, the 48th', ['Preset', 'Rig', 'relMSE', 'Energy', 'Rays a pixel']);
  const variants: SettingsChange[] = [
    { preset: 'textbook' },
    { preset: 'textbook', sampler: 'power' },
    { preset: 'fast' },
    { preset: 'balanced' },
  ];
  for (const { preset, sampler } of variants) {
    for (const rig of [...STILL_RIGS, MOVING_RIG]) {
      const { relMse, energy, raysPerPixel } = await judge(session, rig, { settings: { ...RAW, preset, sampler } });
      const moving = rig === MOVING_RIG;
      const errorLimit =
        preset === 'balanced' ? (moving ? 0.4 : 0.22) : preset === 'textbook' && !sampler && rig === 'nave-400' && 0.45;
      report.row([
        `\`${preset}\`${sampler ? `, \`sampler=${sampler}\`` : ''}`,
        rig,
        errorLimit ? atMost(relMse, errorLimit) : figure(relMse),
        preset === 'balanced' ? nearOne(energy, moving ? 0.03 : 0.02) : energy.toFixed(3),
        atMost(raysPerPixel, preset === 'fast' ? 1 : 2),
      ]);
    }
  }
}

export async function unbiased(session: SponzaSession, report: Report): Promise<void> {
  report.table('`unbiased`, accumulated over 256 frames', [
    'Rig',
    'Precision',
    'Energy',
    'Block error',
    'Rays a pixel',
  ]);
  for (const rig of STILL_RIGS) {
    for (const precision of ['f16', 'f32'] as const) {
      const result = await judge(session, rig, {
        settings: { ...RAW, preset: 'unbiased', accumulate: true, precision },
        frames: 256,
      });
      report.row([
        rig,
        result.precision,
        nearOne(result.energy, 0.005),
        atMost(result.blockError, 0.03),
        figure(result.raysPerPixel),
      ]);
    }
  }
}

export async function unbiasedBuilding(lab: Lab, report: Report): Promise<void> {
  report.table('`unbiased` in the building, accumulated over 256 frames', ['Energy', 'Block error', 'Rays a pixel']);
  const { session, subject } = await stillBuilding(lab);
  const reference = await exactReference(session, subject, 'clay');
  const { image, stats } = await session.run({
    settings: { ...RAW, preset: 'unbiased', accumulate: true, material: 'clay' },
    frames: 256,
  });
  const { energy, blockError } = compareImages(image, reference.image);
  report.row([nearOne(energy, 0.005), atMost(blockError, 0.03), figure(stats.raysPerPixel)]);
}

export async function plot(session: SponzaSession): Promise<void> {
  const rig = 'court-400';
  const lines: Record<string, SettingsChange> = {
    textbook: { ...RAW, preset: 'textbook' },
    'textbook, by power': { ...RAW, preset: 'textbook', sampler: 'power' },
    unbiased: { ...RAW, preset: 'unbiased' },
    balanced: RAW,
    'balanced, denoised': DENOISED,
  };
  const reference = await referenceFor(session, rig, 'clay');
  const series: Record<string, number[]> = {};
  for (const [name, settings] of Object.entries(lines)) {
    series[name] = [];
    const afterFrame = async (): Promise<void> =>
      void series[name].push(compareImages(await session.renderer.readRadiance(), reference).relMse);
    await judge(session, rig, { settings, afterFrame });
  }
  writeFileSync(
    join(packageFolder(), 'docs', 'convergence.svg'),
    convergencePlot(`relMSE of each frame on ${rig}`, series),
  );
  console.log('\nWrote docs/convergence.svg');
}
