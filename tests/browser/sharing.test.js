import { readFileSync } from 'node:fs';
import { devices } from 'playwright-core';
import { expect, test } from 'vitest';
import { floorGltf, toGlb } from '../support/gltf.js';
import { difference } from '../support/goldens.js';
import { openBrowser, startServer } from '../support/viewer.js';

const address = await startServer();
const openViewer = await openBrowser();
const QUICK = { scene: 'colonnade', method: 'unshadowed', lights: 6, antialias: false, bloom: 0 };

test('a light is added and dragged; a link and a saved file each restore the same image', async () => {
  const viewer = await openViewer(address, QUICK);
  const { page } = viewer;
  await viewer.advance(3);
  await page.getByRole('button', { name: 'Pause' }).click();
  await viewer.set('rig', 'festival');
  await viewer.set('autoExposure', false);
  await viewer.set('exposure', 0.5);
  await page.mouse.move(100, 85);
  await page.mouse.down();
  await page.mouse.move(130, 88);
  await page.mouse.up();
  await viewer.advance(1);
  const unlit = await viewer.screenshot();

  await page.getByRole('button', { name: 'Add light' }).click();
  await page.mouse.click(80, 88);
  const { x, y } = await page.locator('.handle').boundingBox();
  await viewer.advance(1);
  const added = await viewer.screenshot();
  expect(await difference(added, unlit)).toBeDefined();
  await page.mouse.move(x + 14, y + 14);
  await page.mouse.down();
  await page.mouse.move(x + 54, y + 10);
  await page.mouse.up();
  await viewer.advance(1);
  const expected = await viewer.screenshot();
  expect(await difference(expected, added)).toBeDefined();

  await page.getByRole('button', { name: 'Copy link' }).click();
  await page.getByRole('button', { name: 'File' }).click();
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save settings').click()]);
  const saved = JSON.parse(readFileSync(await download.path(), 'utf8'));
  expect(saved.lightTime).toBeGreaterThan(0);

  const linked = await openViewer(page.url());
  await linked.advance(1);
  expect((await linked.screenshot()).equals(expected)).toBe(true);

  const loaded = await openViewer(address, { ...QUICK, material: 'clay' });
  await loaded.advance(1);
  await loaded.drop([
    ['view.json', JSON.stringify({ ...saved, settings: { ...saved.settings, speed: 99, sparkle: true } })],
  ]);
  await loaded.page.locator('.handle').waitFor();
  await loaded.advance(1);
  expect((await loaded.screenshot()).equals(expected)).toBe(true);
  expect(await loaded.page.textContent('#notices')).toMatch(/speed must be .*, not 99; unknown setting "sparkle"/);

  await loaded.page.locator('.handle').press('Delete');
  await loaded.advance(1);
  expect((await loaded.screenshot()).equals(unlit)).toBe(true);
});

test('a bare model starts in the studio; a link keeps the chosen surroundings, and an old one has none', async () => {
  const options = {
    prepare: (page) => page.route('**/floor.glb', (route) => route.fulfill({ body: toGlb(floorGltf()) })),
  };
  const shown = async (viewer) => {
    await viewer.advance(1);
    return [await viewer.page.inputValue('#surroundings'), await viewer.screenshot()];
  };
  const viewer = await openViewer(
    address,
    { ...QUICK, scene: 'floor.glb', animate: false, autoExposure: false },
    options,
  );
  const [first, studio] = await shown(viewer);
  await viewer.page.selectOption('#surroundings', 'sky');
  const [, sky] = await shown(viewer);
  expect(first).toBe('studio');
  expect(await difference(sky, studio)).toBeDefined();

  await viewer.page.getByRole('button', { name: 'Copy link' }).click();
  const link = viewer.page.url();
  const [linked, again] = await shown(await openViewer(link, undefined, options));
  expect([linked, await difference(again, sky)]).toEqual(['sky', undefined]);
  const [old] = await shown(await openViewer(link.replace('&surroundings=sky', ''), undefined, options));
  expect(old).toBe('none');
});

test('on a phone everything fits, touch turns the view, and every control has help', async () => {
  const viewer = await openViewer(
    address,
    { ...QUICK, animate: false },
    { device: { ...devices['Pixel 5'], deviceScaleFactor: 1 } },
  );
  const { page } = viewer;
  await viewer.advance(1);
  const before = await viewer.screenshot();
  const touch = await page.context().newCDPSession(page);
  for (const [type, x] of [['touchStart', 20], ['touchMove', 60], ['touchMove', 120], ['touchEnd']])
    await touch.send('Input.dispatchTouchEvent', { type, touchPoints: x ? [{ x, y: 88 }] : [] });
  await viewer.advance(1);
  expect(await difference(await viewer.screenshot(), before)).toBeDefined();

  expect(await page.isVisible('[data-setting=rig]')).toBe(false);
  await page.getByRole('button', { name: 'Settings' }).click();
  await page.locator('[data-setting=rig] .lil-name').click();
  expect(await page.textContent('#control-help')).toContain('colours, places and motion');
  const outside = (all) =>
    all.filter((each) => each.getBoundingClientRect().right > innerWidth || each.getBoundingClientRect().left < 0)
      .length;
  expect(await page.$$eval('#toolbar > *, #side, #hud', outside)).toBe(0);
  const unexplained = (all) => all.filter((each) => !each.closest('[title]')).map((each) => each.outerHTML);
  expect(await page.$$eval('button:not(.lil-title), select, .lil-controller', unexplained)).toEqual([]);
});
