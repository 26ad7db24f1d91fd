import sharp from 'sharp';
import { expect } from 'vitest';

/** The examples that use `attach`. */
export const ATTACHED_EXAMPLES = ['attached', 'react-three-fiber'];

/** Runs in the page. Its animation loop ends once Manylight has lit a few frames, since a CPU adapter cannot keep up. */
function stopAfterLitFrames(frames) {
  let [lit, busy] = [0, Promise.resolve()];
  const { setPipeline } = GPUComputePassEncoder.prototype;
  GPUComputePassEncoder.prototype.setPipeline = function (pipeline) {
    if (pipeline.label === 'hosted/hand_over') lit++;
    setPipeline.call(this, pipeline);
  };
  const { submit } = GPUQueue.prototype;
  GPUQueue.prototype.submit = function (buffers) {
    submit.call(this, buffers);
    busy = this.onSubmittedWorkDone();
  };
  const request = window.requestAnimationFrame.bind(window);
  window.requestAnimationFrame = (callback) => {
    setTimeout(async () => {
      await busy;
      if (lit < frames) request(callback);
      else window.isLit = true;
    });
    return 0;
  };
}

/** Opens an app with `openViewer`, and expects a picture that Manylight has lit. Returns it. */
export async function expectLitApp(openViewer, address, { width = 96, height = 64, frames = 3 } = {}) {
  const warnings = [];
  const prepare = (page) => {
    page.on('console', (message) => message.text().startsWith('Manylight') && warnings.push(message.text()));
    return page.addInitScript(stopAfterLitFrames, frames);
  };
  const { page, errors } = await openViewer(address, undefined, { device: { viewport: { width, height } }, prepare });
  await expect
    .poll(async () => errors.length > 0 || (await page.evaluate(() => window.isLit).catch(() => false)), {
      timeout: 300_000,
      interval: 250,
    })
    .toBe(true);
  expect([...errors, ...warnings]).toEqual([]);
  const png = await page.screenshot({ timeout: 300_000 });
  await page.close();
  // Without the lights, only a few glows would show.
  const grey = await sharp(png).greyscale().raw().toBuffer();
  expect(grey.filter((value) => value > 40).length / grey.length).toBeGreaterThan(0.3);
  return png;
}

/** Runs `live` of attach-tour.js in a page of either browser. */
export async function expectAttachmentToLive(page) {
  await page.waitForFunction(() => window.tour);
  const steps = await page.evaluate(() => window.tour.live());
  expect(steps).toMatchObject({ active: [true, true], problems: [] });
  expect(steps.brightness).toBeGreaterThan(60);
  for (const step of ['attached', 'resized', 'firstAgain']) expect(steps[step].blockError, step).toBeLessThan(0.03);
  for (const step of ['otherScene', 'disposed']) expect(steps[step].relMse, step).toBe(0);
  // Half of the floor lies in the roof's shadow.
  expect(steps.secondAttached.energy).toBeCloseTo(0.5, 1);
}
