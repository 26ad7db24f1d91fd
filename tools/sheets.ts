// Draws models as a user first sees them, on contact sheets, and prints how well they are framed and lit.

import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import sharp from 'sharp';
import { installWebGpu } from '../src/cli/dawn.ts';
import { parseFlags, wholeNumber } from '../src/cli/flags.ts';
import { loadStage } from '../src/cli/load.ts';
import { parseSize } from '../src/cli/render-options.ts';
import { checkViewMember, type SurroundingsName } from '../src/content/saved-view.ts';
import { ManylightRenderer } from '../src/index.ts';
import { fixtureFile } from './measure/session.ts';
import { meetsTargets, type Portrait, takePortrait } from './sheets/portrait.ts';
import { runTool } from './tool.ts';

const [COLUMNS, ROWS] = [5, 5];
const CAPTION_HEIGHT = 26;

interface Tile extends Portrait {
  name: string;
}

const percent = (share: number | undefined): string => (share === undefined ? '-' : `${Math.floor(100 * share)}%`);

function modelsIn(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) => /\.(gltf|glb)$/i.test(name));
  return names.sort().map((name) => join(path, name));
}

/** Khronos keeps each form of a model in a folder such as glTF-Draco. */
const nameOf = (path: string): string =>
  basename(path).replace(/\.\w+$/, '') + (/^glTF(-.+)/.exec(basename(dirname(path)))?.[1].replace('-Binary', '') ?? '');

async function writeSheet(path: string, tiles: Tile[], width: number, height: number): Promise<void> {
  const [across, down] = [width + 2, height + CAPTION_HEIGHT];
  const size = { width: Math.min(COLUMNS, tiles.length) * across, height: Math.ceil(tiles.length / COLUMNS) * down };
  const placed = tiles.map((tile, i) => ({
    ...tile,
    left: (i % COLUMNS) * across,
    top: Math.floor(i / COLUMNS) * down,
  }));
  const captions = placed.flatMap(({ name, filled, paleLit, left, top }) =>
    [name.replace(/[^\w ,.-]/g, '?'), `fills ${percent(filled)}, lit ${percent(paleLit)}`].map(
      (line, row) => `<text x="${left + 2}" y="${top + height + 11 * (row + 1)}">${line}</text>`,
    ),
  );
  const svg = `<svg width="${size.width}" height="${size.height}" font-family="sans-serif" font-size="10">${captions.join('')}</svg>`;
  const raw = { width, height, channels: 4 } as const;
  await sharp({ create: { ...size, channels: 3, background: 'white' } })
    .composite([
      ...placed.map(({ pixels, left, top }) => ({ input: Buffer.from(pixels), raw, left, top })),
      { input: Buffer.from(svg) },
    ])
    .toFile(path);
}

await runTool(async (args) => {
  const { flags, positionals } = parseFlags(args, ['out', 'size', 'frames', 'surroundings']);
  const folder = flags.out?.at(-1) ?? 'test-results/sheets';
  const { width, height } = parseSize(flags.size?.at(-1) ?? '192x108');
  const frames = wholeNumber('frames', flags.frames?.at(-1) ?? '6', 1, 1000);
  const surroundings = flags.surroundings?.at(-1) as SurroundingsName | undefined;
  if (surroundings) checkViewMember('surroundings', surroundings);
  const given = positionals.length > 0 ? positionals : ['models', 'gltf-materials', 'gltf-samples'].map(fixtureFile);

  await installWebGpu(console.error);
  const renderer = await ManylightRenderer.create();
  renderer.addEventListener('warning', () => {});
  console.log(`${renderer.adapter}, ${width}×${height}, ${frames} frames\n`);
  console.log('| Model | Fills | Pale pixels lit | Targets |\n|---|---|---|---|');
  const tiles: Tile[] = [];
  let missed = 0;
  for (const path of given.flatMap(modelsIn)) {
    const stage = await loadStage([path], () => {}, [], width / height);
    const usual = stage.defaultSurroundings('auto');
    stage.surround(surroundings ?? usual);
    await renderer.setScene(stage.scene);
    const hasRooms = stage.cameras.length === 0 && 'Inside' in stage.viewpoints;
    const views = hasRooms ? Object.entries(stage.viewpoints).slice(0, 2) : [];
    const cameras = views.map(([view, viewpoint]) => [`, ${view}`, stage.cameraAt(viewpoint)] as const);
    for (const [view, camera] of hasRooms ? cameras : [['', stage.camera] as const]) {
      const tile = { name: nameOf(path) + view, ...(await takePortrait(renderer, camera, [width, height], frames)) };
      const verdict = usual !== 'studio' ? 'has its own light or camera' : meetsTargets(tile) ? 'met' : 'MISSED';
      missed += Number(verdict === 'MISSED');
      console.log(`| ${tile.name} | ${percent(tile.filled)} | ${percent(tile.paleLit)} | ${verdict} |`);
      tiles.push(tile);
    }
  }
  mkdirSync(folder, { recursive: true });
  for (let sheet = 1; tiles.length > 0; sheet++)
    await writeSheet(join(folder, `sheet-${sheet}.png`), tiles.splice(0, COLUMNS * ROWS), width, height);
  console.log(`\nThe sheets are in ${folder}`);
  return Number(missed > 0);
});
