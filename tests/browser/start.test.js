import { devices } from 'playwright-core';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { TOUR } from '../../src/content/tour.ts';
import { difference } from '../support/goldens.js';
import { openBrowser, startServer } from '../support/viewer.js';

const address = await startServer();
const openViewer = await openBrowser();
const QUICK = { scene: 'colonnade', lights: 4, method: 'uniform', denoise: false, antialias: false, bloom: 0 };

const brightnessOf = async (viewer) => (await sharp(await viewer.screenshot()).stats()).channels[0].mean;

test('the viewer starts with bounce light, and its switch is on the first screen', async () => {
  const parameters = { ...QUICK, animate: false, autoExposure: false, targetFps: 0, compile: 'blocking' };
  const viewer = await openViewer(`${address}?${new URLSearchParams(parameters)}`);
  await viewer.advance(2);
  const bounced = await brightnessOf(viewer);
  const toggle = viewer.page.getByRole('checkbox', { name: 'Bounce light' });
  expect([await toggle.isVisible(), await toggle.isChecked()]).toEqual([true, true]);
  await toggle.uncheck();
  await viewer.advance(2);
  expect(bounced).toBeGreaterThan(1.1 * (await brightnessOf(viewer)));
  expect(await viewer.page.textContent('#notices')).toBe('');
});

test('on a phone, a link opens the tour at its step; it goes on, and gives the settings back', async () => {
  const device = { ...devices['Pixel 5'], deviceScaleFactor: 1 };
  const viewer = await openViewer(address, { ...QUICK, method: 'unshadowed', tour: 'one-light' }, { device });
  const { page } = viewer;
  const tap = (name) => page.getByRole('button', { name, exact: true }).tap();
  const method = () => page.locator('[data-setting=method] select').inputValue();
  await viewer.advance(1);
  const first = await viewer.screenshot();
  expect([await method(), await page.textContent('#tour-text')]).toEqual(['uniform', TOUR[0].text]);
  expect(await page.isDisabled('#tour-back')).toBe(true);
  const { x, y, width } = await page.locator('#tour').boundingBox();
  const screen = page.viewportSize();
  expect([x >= 0, x + width <= screen.width, y > screen.height / 2]).toEqual([true, true, true]);

  await tap('Next');
  await viewer.advance(1);
  expect([await method(), await page.textContent('#tour-title')]).toEqual(['ris', expect.stringMatching(/^2 of/)]);
  expect(await difference(await viewer.screenshot(), first)).toBeDefined();
  for (let step = 2; step < TOUR.length; step++) await tap('Next');
  expect(await page.isDisabled('#tour-next')).toBe(true);

  await tap('End tour');
  expect([await method(), await page.isVisible('#tour')]).toEqual(['unshadowed', false]);
  await tap('Tour');
  expect(await method()).toBe('uniform');
});
