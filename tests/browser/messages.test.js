import { expect, test } from 'vitest';
import { findSponza, sponzaPlaces } from '../../src/cli/sponza.ts';
import { SETTINGS } from '../../src/settings/table.ts';
import { openBrowser, startServer } from '../support/viewer.js';

const address = await startServer({ MANYLIGHT_FIXTURES: '' });
const openViewer = await openBrowser();
const QUICK = { method: 'unshadowed', lights: 4 };

test('with no network the viewer says so and shows the colonnade', async (context) => {
  if (await findSponza({ ...sponzaPlaces(), fixtures: undefined })) context.skip('Sponza is cached in assets/');
  const viewer = await openViewer(address, QUICK);
  await viewer.advance(1);
  expect(await viewer.page.textContent('#notices')).toContain('cannot be reached. Showing the built-in colonnade.');
  expect(await viewer.page.isVisible('#status')).toBe(false);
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

test.each([
  ['no WebGPU', () => delete Navigator.prototype.gpu, 'not available in this browser'],
  ['no adapter', () => Object.assign(navigator.gpu, { requestAdapter: async () => null }), 'no graphics adapter'],
])('a browser with %s gets a plain explanation', async (_, cripple, cause) => {
  const { page } = await openViewer(address, {}, { prepare: (page) => page.addInitScript(cripple) });
  await page.getByText('Manylight needs WebGPU').waitFor();
  expect(await page.textContent('#status')).toContain(cause);
});
