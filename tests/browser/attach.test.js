import { expect, test } from 'vitest';
import { ATTACHED_EXAMPLES, expectAttachmentToLive, expectLitApp } from '../support/attached-page.js';
import { openBrowser, startServer } from '../support/viewer.js';

const address = await startServer();
const openViewer = await openBrowser();

const openTour = async () => (await openViewer(`${address}tests/support/attach-tour.html`)).page;

test('an attachment survives a resize and a second scene, and dispose gives the picture back', async () => {
  await expectAttachmentToLive(await openTour());
});

test('where three falls back to WebGL, attach says why, and the picture stays', async () => {
  const page = await openTour();
  await page.waitForFunction(() => window.tour);
  const { before, after, warnings, active } = await page.evaluate(() => window.tour.withoutWebGpu());
  expect(warnings).toEqual([expect.stringMatching(/keeps three's own lighting.*fallen back to WebGL/)]);
  expect(active).toBe(false);
  expect(new Set(before).size).toBeGreaterThan(10);
  expect(after).toEqual(before);
});

test.each(ATTACHED_EXAMPLES)('examples/%s is lit by Manylight', async (example) => {
  await expectLitApp(openViewer, `${address}examples/${example}/`);
});
