import { expect, test } from 'vitest';
import { findSponza, sponzaPlaces } from '../../src/cli/sponza.ts';
import { SETTINGS } from '../../src/settings/table.ts';
import { openBrowser, startServer } from '../support/viewer.js';

const address = await startServer({ MANYLIGHT_FIXTURES: '' });
const openViewer = await openBrowser();
const QUICK = { method: 'unshadowed', lights: 4, indirect: false };

test('with no network the viewer says so and shows the colonnade', async (context) => {
  if (await findSponza({ ...sponzaPlaces(), fixtures: undefined })) context.skip('Sponza is cached in assets/');
  const viewer = await openViewer(address, QUICK);
  await viewer.advance(1);
  expect(await viewer.page.textContent('#notices')).toContain('cannot be reached. Showing the built-in colonnade.');
  expect(await viewer.page.isVisible('#status')).toBe(false);
});

test('a control with no effect is greyed out, with the reason under it', async () => {
  const viewer = await openViewer(address, { ...QUICK, scene: 'colonnade' });
  const rig = viewer.page.locator('[data-setting=rig]');
  await viewer.set('lights', 0);
  expect(await rig.locator('select').isDisabled()).toBe(true);
  expect(await rig.getByText('There are no generated lights.').isVisible()).toBe(true);
  await rig.hover();
  expect(await viewer.page.textContent('#control-help')).toContain('colours, places and motion');
  await viewer.set('lights', 4);
  expect([await rig.locator('select').isDisabled(), await rig.locator('.reason').isVisible()]).toEqual([false, false]);
});

test('frames keep coming while shaders compile in the background, and the progress shows', async () => {
  const holdCompiles = () => {
    const { createComputePipelineAsync } = GPUDevice.prototype;
    GPUDevice.prototype.createComputePipelineAsync = async function (descriptor) {
      await window.held;
      return createComputePipelineAsync.call(this, descriptor);
    };
  };
  const parameters = new URLSearchParams({ ...QUICK, scene: 'colonnade', targetFps: 0, antialias: false, bloom: 0 });
  const prepare = (page) => page.addInitScript(holdCompiles);
  const viewer = await openViewer(`${address}?${parameters}`, undefined, { prepare });
  const { page } = viewer;
  await viewer.advance(1);
  expect(await page.locator('[data-setting=compile] select').inputValue()).toBe('background');
  expect(await page.isVisible('#compiling')).toBe(false);

  await page.evaluate(() => {
    window.held = new Promise((resolve) => Object.assign(window, { release: resolve }));
  });
  await viewer.set('method', 'reference');
  await viewer.advance(4);
  expect(await page.innerText('#compiling')).toMatch(/Compiling shaders: \d+ of [1-9]/);
  expect(await page.isVisible('#status')).toBe(false);
  expect(await page.textContent('#readout')).toContain(' 0.0 rays a pixel');

  await page.evaluate(() => window.release());
  await page.locator('#compiling').waitFor({ state: 'hidden', timeout: 120_000 });
  await page.waitForTimeout(450);
  await viewer.advance(1);
  expect(await page.textContent('#readout')).not.toContain(' 0.0 rays a pixel');
});

test('a bad parameter is shown as text, and every setting has a control', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const viewer = await openViewer(address, { ...QUICK, scene: 'colonnade', material: markup });
  await viewer.advance(1);
  expect(await viewer.page.textContent('#notices')).toContain(markup);
  expect(await viewer.page.locator('img').count()).toBe(0);
  const controls = await viewer.page.$$eval('[data-setting]', (all) => all.map((control) => control.dataset.setting));
  expect(controls.toSorted()).toEqual(['preset', ...Object.keys(SETTINGS)].toSorted());
});
