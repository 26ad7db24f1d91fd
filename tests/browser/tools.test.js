import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { expect, test } from 'vitest';
import { difference } from '../support/goldens.js';
import { CANVAS, openBrowser, startServer } from '../support/viewer.js';

const address = await startServer();
const openViewer = await openBrowser();
const QUICK = { scene: 'colonnade', lights: 8, denoise: false, antialias: false, animate: false, bloom: 0 };

test('the divider drags, and the meter shows both sides', async () => {
  const viewer = await openViewer(address, {
    ...QUICK,
    method: 'reference',
    compare: 'uniform',
    meter: true,
    split: 0.1,
  });
  const { page } = viewer;
  await viewer.advance(2);
  expect(await page.textContent('#meter-values')).toMatch(
    /^reference: relMSE [\d.e-]+ · energy 1\.000uniform: relMSE \d/,
  );
  const before = await viewer.screenshot();

  await page.mouse.move(70, 300);
  await page.mouse.down();
  await page.mouse.move(0.9 * CANVAS.width, 300);
  await page.mouse.up();
  expect(await page.getAttribute('#divider', 'aria-valuenow')).toBe('90');
  await viewer.advance(1);
  expect(await difference(await viewer.screenshot(), before)).toBeDefined();
});

test('photo mode shows its progress, and saves PNG and EXR', async () => {
  const viewer = await openViewer(address, QUICK);
  const { page } = viewer;
  await viewer.advance(1);
  await page.getByRole('button', { name: 'Photo', exact: true }).click();
  await viewer.advance(3);
  expect(await page.textContent('#photo-frames')).toBe('3 of 512 frames');

  const save = async (label) => {
    await page.getByRole('button', { name: label }).click();
    const [download] = await Promise.all([page.waitForEvent('download'), viewer.advance(1)]);
    return readFileSync(await download.path());
  };
  const png = await save('Save PNG');
  expect(await sharp(png).metadata()).toMatchObject(CANVAS);
  expect(await difference(png, await viewer.screenshot())).toBeUndefined();
  expect(new EXRLoader().parse(new Uint8Array(await save('Save EXR')).buffer)).toMatchObject(CANVAS);
});

test('the slider reaches a million lights, where the exact sum is declined', async () => {
  const viewer = await openViewer(address, { ...QUICK, method: 'ris' });
  await viewer.advance(1);
  await viewer.page.getByLabel('Light count').fill('6');
  await viewer.set('method', 'reference');
  expect(await viewer.page.textContent('#notices')).toContain('limits "reference" to 10,000 lights');
  await viewer.page.waitForTimeout(450);
  await viewer.advance(1);
  expect(await viewer.page.textContent('#readout')).toContain('1,000,000 lights');
});

test('the viewer lowers the scale when frames are slow, and keeps at most two in flight', async () => {
  // Every frame seems to take the GPU a tenth of a second.
  const slowDown = () => {
    const requestDevice = GPUAdapter.prototype.requestDevice;
    GPUAdapter.prototype.requestDevice = function () {
      return requestDevice.call(this);
    };
    const mapAsync = GPUBuffer.prototype.mapAsync;
    GPUBuffer.prototype.mapAsync = function (mode) {
      return mapAsync.call(this, mode).then(() => new Promise((resolve) => setTimeout(resolve, 100)));
    };
    const workDone = GPUQueue.prototype.onSubmittedWorkDone;
    let inFlight = 0;
    GPUQueue.prototype.onSubmittedWorkDone = async function () {
      window.mostInFlight = Math.max(window.mostInFlight ?? 0, ++inFlight);
      await Promise.all([workDone.call(this), new Promise((resolve) => setTimeout(resolve, 300))]);
      inFlight--;
    };
  };
  const viewer = await openViewer(
    address,
    { ...QUICK, method: 'uniform', denoise: false, targetFps: 60 },
    { prepare: (page) => page.addInitScript(slowDown) },
  );
  await viewer.advance(30);
  expect(Number(await viewer.page.locator('[data-setting=scale] input').inputValue())).toBeLessThan(0.7);
  expect(await viewer.page.locator('[data-setting=lightingScale] input').inputValue()).toBe('0.5');
  expect(await viewer.page.evaluate(() => window.mostInFlight)).toBe(2);
});

test('a converged picture stays on the canvas with no work for the GPU, until something changes', async () => {
  const countSubmits = () => {
    const { submit } = GPUQueue.prototype;
    window.submits = 0;
    GPUQueue.prototype.submit = function (buffers) {
      window.submits++;
      return submit.call(this, buffers);
    };
  };
  const viewer = await openViewer(
    address,
    { ...QUICK, method: 'reference', autoExposure: false },
    { prepare: (page) => page.addInitScript(countSubmits) },
  );
  const submits = () => viewer.page.evaluate(() => window.submits);
  await viewer.advance(4);
  const [picture, before] = [await viewer.screenshot(), await submits()];
  await viewer.advance(10);
  expect(await submits()).toBe(before);
  expect(await viewer.page.textContent('body')).toContain('converged, GPU at rest');
  expect((await sharp(picture).stats()).channels[0].stdev).toBeGreaterThan(5);
  expect((await viewer.screenshot()).equals(picture)).toBe(true);

  await viewer.set('lights', 20);
  await viewer.advance(1);
  expect(await submits()).toBeGreaterThan(before);
  expect((await viewer.screenshot()).equals(picture)).toBe(false);
});

test('the profiler shows passes, work and memory, and saves a trace; the benchmark starts and can be closed', async () => {
  const viewer = await openViewer(address, { ...QUICK, method: 'ris', profile: true });
  const { page } = viewer;
  await viewer.advance(2);
  expect(await page.textContent('#profiler')).toMatch(/Box tests a ray\d.*G-buffer[\d.]+ MB/s);
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save Chrome trace').click()]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8')).traceEvents).toContainEqual(
    expect.objectContaining({ name: 'rays', ph: 'C' }),
  );

  await page.getByRole('button', { name: 'Expert' }).click();
  await page.getByRole('button', { name: 'Benchmark' }).click();
  expect(await page.isVisible('#benchmark-progress')).toBe(true);
  await page.getByRole('button', { name: 'Close', exact: true }).click();
  await viewer.advance(1);
  expect(await page.locator('[data-setting=method] select').inputValue()).toBe('ris');
});
