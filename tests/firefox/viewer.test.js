import { expect, test } from 'vitest';
import { openFirefox } from '../support/firefox.js';
import { needSponza } from '../support/fixtures.js';
import { compareWithGolden } from '../support/goldens.js';
import { CANVAS, gateFrames, startServer } from '../support/viewer.js';

const [address, openPage] = await Promise.all([startServer(), openFirefox()]);

test('the viewer draws Sponza as the goldens show it', async (context) => {
  await needSponza(context);
  const page = await openPage(`${address}?scene=sponza&animate=false&targetFps=0&compile=blocking&indirect=false`, {
    prepare: gateFrames,
  });
  await page.addStyleTag({
    content: `#view { width: ${CANVAS.width}px; height: ${CANVAS.height}px; } .overlay, #divider { visibility: hidden; }`,
  });
  const textOf = (selector) => page.$eval(selector, (element) => element.textContent);
  let frames = 0;

  async function expectAfter(count, golden) {
    frames += count;
    await page.evaluate((allowed) => window.allowFrames(allowed), count);
    const settled = (wanted) => document.body.dataset.error || Number(document.body.dataset.frames) >= wanted;
    await page.waitForFunction(settled, { polling: 50 }, frames);
    expect(await page.evaluate(() => document.body.dataset.error)).toBeUndefined();
    expect(await textOf('#notices')).toBe('');
    const png = await page.screenshot({ clip: { x: 0, y: 0, ...CANVAS } });
    await compareWithGolden(Buffer.from(png), golden, `${golden}-firefox`);
  }

  await expectAfter(6, 'sponza');
  expect(await textOf('#readout')).toMatch(/^400 lights · [\d.]+ ms/);
  expect(await page.$eval('#readout', ({ title }) => title)).toMatch(/ in Firefox on /);

  await page.select('[data-setting=view] select', 'normal');
  await expectAfter(1, 'sponza-normals');
});
