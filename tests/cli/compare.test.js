import { existsSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { encodeExr, encodePfm } from '../../src/content/hdr-formats.ts';
import { scratchFolder, writeInto } from '../support/fixtures.js';
import { quartersImage } from '../support/gltf.js';
import { runTool } from '../support/process.js';
import { imageOf } from '../support/render.js';

const scratch = scratchFolder();
const compare = (...args) => runTool(['compare', ...args]);
const ramp = (change = (value) => value) =>
  imageOf([16, 8], (x, y) => [1, 2, 3].map((channel) => change(channel + y, x)));
const pfm = (name, image) => writeInto(scratch, name, encodePfm(image));
const reference = pfm('reference.pfm', ramp());
const png = writeInto(scratch, 'shot.png', await quartersImage(8, 8).png().toBuffer());

test('equal images match, in any format', async () => {
  const { status, stdout } = await compare(writeInto(scratch, 'same.exr', await encodeExr(ramp())), reference);
  expect(stdout).toMatch(/relMSE +0\.0+ .*\nblock error +0\.0+ .*\nenergy +1\.0+ .*\nThe images match/);
  expect([status, existsSync(join(scratch, 'same.diff.png'))]).toEqual([0, true]);
  expect((await compare(png, png)).status).toBe(0);
});

test('a difference fails, is drawn where it is, and passes a wider limit', async () => {
  const brighter = pfm(
    'brighter.pfm',
    ramp((value, x) => (x < 8 ? value : 1.2 * value)),
  );
  const diff = join(scratch, 'where.png');
  const { status, stdout } = await compare(brighter, reference, '--diff', diff);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/energy +1\.100000 .* failed\nThe images differ/)]);
  const pixels = await sharp(diff).raw().toBuffer();
  expect([2, 12].map((x) => pixels[3 * x] - pixels[3 * x + 2] > 50)).toEqual([false, true]);
  expect((await compare(brighter, reference, '--max-block-error', '0.2', '--max-energy-error', '0.2')).status).toBe(0);
});

test('a pixel that is not a number never matches', async () => {
  expect(
    (
      await compare(
        pfm(
          'nan.pfm',
          ramp((value, x) => (x === 3 ? Number.NaN : value)),
        ),
        reference,
      )
    ).status,
  ).toBe(1);
});

test.each([
  [[reference], 'needs an image and its reference'],
  [[png, reference], 'cannot be compared with radiance'],
  [
    [
      pfm(
        'small.pfm',
        imageOf([2, 2], () => [1, 1, 1]),
      ),
      reference,
    ],
    'the sizes differ',
  ],
  [[writeInto(scratch, 'text.png', 'hello'), png], 'cannot read'],
  [[png, png, '--diff', png], 'would overwrite'],
  [[png, png, '--max-relmse', 'lots'], '--max-relmse must be a number'],
])('%j cannot be compared', async (args, cause) => {
  expect(await compare(...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
});
