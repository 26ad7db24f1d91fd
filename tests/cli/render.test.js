import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readInput } from '../../src/cli/files.ts';
import { findSponza, sponzaPlaces } from '../../src/cli/sponza.ts';
import { decodePfm } from '../../src/content/hdr-formats.ts';
import { mean } from '../../src/content/metrics.ts';
import { scratchFolder, writeInto } from '../support/fixtures.js';
import { floorGltf, rigGltf } from '../support/gltf.js';
import { runTool } from '../support/process.js';
import { RAW } from '../support/render.js';

const scratch = scratchFolder();
const at = (name) => join(scratch, name);
const file = (name, contents) => writeInto(scratch, name, contents);
const sets = (settings) => Object.entries(settings).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
const render = (...args) => runTool(['render', ...args]);
const files = [file('floor.gltf', floorGltf()), file('my rig.gltf', rigGltf())];

test('files form one scene, whose camera and animation are used', async () => {
  const options = ['--size', '9x9', '--time', '0.45', '--frames', '4', ...sets({ ...RAW, material: 'clay' })];
  const result = await render(...files, '--out', at('a.pfm'), '--stats', at('a.json'), ...options);
  expect(result).toMatchObject({ status: 0, stdout: '' });
  expect(result.stderr).toMatch(/^(Rendered frame \d of 4 .*\n){4}$/);
  // At 0.5 s the light of 8 candela has risen to a height of 2.
  const { data } = decodePfm(await readInput(at('a.pfm')));
  expect(data[3 * 40]).toBeCloseTo(((0.5 / Math.PI) * 8) / 4, 2);

  const stats = JSON.parse(readFileSync(at('a.json'), 'utf8'));
  expect(stats).toMatchObject({ triangles: 2, lights: 1 });
  if (stats.adapter.includes('llvmpipe')) expect(stats).toMatchObject({ precision: 'f16', compaction: 'subgroup' });
  expect(stats.raysPerPixel).toBeGreaterThan(0);
  expect(stats.bytesPerPixel).toBeGreaterThan(0);
  expect(stats.frameMs).toBeGreaterThan(stats.lightingMs);
  expect(stats.passes).toContainEqual({ name: 'candidates', ms: expect.any(Number) });
});

test('the same arguments give the same image, and another seed another', async () => {
  const image = async (name, seed) => {
    await render(files[0], '--out', at(name), '--size', '40x24', '--frames', '3', '--seed', seed);
    return readFileSync(at(name));
  };
  const first = await image('first.png', '1');
  expect(await sharp(first).metadata()).toMatchObject({ width: 40, height: 24, format: 'png' });
  expect((await image('again.png', '1')).equals(first)).toBe(true);
  expect((await image('other.png', '2')).equals(first)).toBe(false);
});

test('a bare model stands in a studio, unless a flag or a saved view says otherwise', async () => {
  const corner = async (...args) => {
    const options = [
      '--size',
      '16x9',
      '--frames',
      '1',
      '--viewpoint',
      'above',
      ...sets({ ...RAW, method: 'unshadowed' }),
    ];
    expect(await render(files[0], '--out', at('bare.pfm'), ...options, ...args)).toMatchObject({ status: 0 });
    return [...decodePfm(await readInput(at('bare.pfm'))).data.subarray(0, 3)];
  };
  const [red, , blue] = await corner();
  expect([red > 0, blue]).toEqual([true, red]);
  expect(await corner('--settings', file('old.json', { version: 1, settings: {} }))).toEqual([0, 0, 0]);
  const sky = await corner('--surroundings', 'sky');
  expect(sky[2]).toBeGreaterThan(2 * sky[0]);
});

test('a range of frames comes out the same however it is split', async () => {
  const options = ['--size', '16x16', '--frames', '3', '--quiet', ...sets({ ...RAW, lights: 20 })];
  const run = (pattern, range) => render(...files, '--out', at(pattern), '--range', range, ...options);
  expect(await run('whole-###.pfm', '8-10')).toEqual({ status: 0, stdout: '', stderr: '' });
  await run('part.pfm', '10');
  const [nine, ten, alone] = ['whole-009.pfm', 'whole-010.pfm', 'part-0010.pfm'].map((name) => readFileSync(at(name)));
  expect([existsSync(at('whole-008.pfm')), alone.equals(ten), alone.equals(nine)]).toEqual([true, true, false]);
});

test('a settings file gives its view, and what is wrong in it is named', async () => {
  const saved = {
    version: 1,
    settings: { method: 'unshadowed', material: 'clay', antialias: false, bloom: 7, colour: 'red' },
    camera: { eye: [1, 3, 0.001], target: [1, 0, 0], fov: 20 },
    time: 0.5,
    addedLights: [{ position: [1, 1, 0], color: [0, 0, 2] }],
  };
  const { status, stderr } = await render(
    ...files,
    '--settings',
    file('view.json', saved),
    '--out',
    at('v.pfm'),
    '--size',
    '1x1',
  );
  expect(status).toBe(0);
  expect(stderr).toMatch(/bloom must be a number.*\n.*unknown setting "colour"/);
  const [red, , blue] = decodePfm(await readInput(at('v.pfm'))).data;
  expect(red).toBeCloseTo(((0.5 / Math.PI) * 8 * 2) / 5 ** 1.5, 2);
  expect(blue - red).toBeCloseTo((0.5 / Math.PI) * 2, 2);
});

test('with no network it says so and draws the colonnade', async (context) => {
  if (await findSponza({ ...sponzaPlaces(), fixtures: undefined })) context.skip('Sponza is cached in assets/');
  const { status, stderr } = await runTool(['render', '--out', at('c.pfm'), '--size', '32x18', '--frames', '1'], {
    MANYLIGHT_FIXTURES: '',
  });
  expect(stderr).toContain('cannot be reached. Using the built-in colonnade.');
  expect(status).toBe(0);
  expect(mean(decodePfm(await readInput(at('c.pfm'))).data)).toBeGreaterThan(0.01);
});

const glbHeader = Buffer.from([...Buffer.from('glTF'), 2, 0, 0, 0, 0, 1, 0, 0]);

test.each([
  [['--colour', 'red'], 'unknown flag --colour'],
  [['--size', '0x10'], '--size must be'],
  [['--frames', '1.5'], '--frames must be a whole number'],
  [['--time', 'noon'], '--time must be a number'],
  [['--range', '5-2'], '--range must be'],
  [['--settings', files[0]], 'it is not a settings file'],
  [['--surroundings', 'beach'], 'surroundings must be one of'],
  [['--viewpoint', 'attic', files[0]], '--viewpoint must be one of Overview'],
  [['--frames'], '--frames needs a value'],
  [['--preset', 'best'], 'preset must be one of'],
  [['--set', 'method'], '--set needs KEY=VALUE'],
  [['--set', 'scale=2'], 'scale must be'],
  [['--out', at('refused.jpg')], 'must end in .png, .pfm or .exr'],
  [['--stats', at('no/refused.json')], 'there is no folder'],
  [['--stats', files[0], files[0]], 'would overwrite'],
  [[at('absent.glb')], 'absent.glb: there is no such file'],
  [[file('page.glb', '<!doctype html>')], 'page.glb: this is an HTML'],
  [[file('cut.glb', glbHeader)], 'cut.glb: the file is truncated'],
  [[file('cut.gltf', '{"asset":')], 'cannot load'],
])('%j gets one line and no output', async (args, cause) => {
  const { status, stderr } = await render('--out', at('refused.png'), ...args);
  expect(stderr).toContain(cause);
  expect(stderr.trimEnd().split('\n')).toHaveLength(1);
  expect(status).toBe(1);
  expect(readdirSync(scratch).filter((name) => name.startsWith('refused'))).toEqual([]);
  expect(existsSync(files[0])).toBe(true);
});
