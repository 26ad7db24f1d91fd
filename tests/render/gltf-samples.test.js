import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadStage } from '../../src/cli/load.ts';
import { fitAspect } from '../../src/content/stage.ts';
import { needFixture } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';

const { draw } = await testRenderer(await openDevice());
const folder = join(process.env.MANYLIGHT_FIXTURES ?? '', 'gltf-samples');
const models = existsSync(folder)
  ? readdirSync(folder, { recursive: true }).filter((name) => /\.(gltf|glb)$/.test(name))
  : [];

test("Khronos's sample models are at hand", (context) => {
  needFixture(context, 'gltf-samples');
  expect(models.length).toBeGreaterThan(0);
});

test.each(models)('%s renders, finite and not blank', async (name) => {
  const said = [];
  const stage = await loadStage([join(folder, name)], (line) => said.push(line));
  fitAspect(stage.camera, 1);
  stage.setTime(0.3);
  const { data } = await draw(stage.scene, stage.camera, {
    size: [32, 32],
    settings: { method: 'reference', lights: 48 },
  });
  expect(data.every(Number.isFinite)).toBe(true);
  expect(data.filter((value) => value > 0).length).toBeGreaterThan(12);
  expect(said.filter((line) => line.includes('left out'))).toEqual([]);
});
