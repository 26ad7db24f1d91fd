import { afterAll, describe, expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { PRESETS } from '../../src/settings/presets.ts';
import { expectFilmToPlay, VIDEO_SOURCES } from '../support/film.js';
import { openFirefox } from '../support/firefox.js';
import { close, drawYard } from '../support/tour.js';
import { startServer } from '../support/viewer.js';

const [address, openPage] = await Promise.all([startServer(), openFirefox()]);
const page = await openPage(`${address}tests/support/tour.html`);
await page.waitForFunction(() => window.tour);
afterAll(close);

test.each(VIDEO_SOURCES)('a texture plays a %s', (source) => expectFilmToPlay(page, source));

describe.each([
  ['point', 'HTMLVideoElement'],
  ['mixed', 'VideoFrame'],
])('under %s lights, with a moving mesh, cut-outs and a %s', (lights, player) => {
  test.each(Object.keys(PRESETS))("%s is within 1% of Dawn's energy", async (preset) => {
    const [firefox, dawn] = await Promise.all([
      page.evaluate((options) => window.tour.drawYard(options), { preset, lights, player }),
      drawYard({ preset, lights, player: 'data' }),
    ]);
    expect([...firefox.problems, ...dawn.problems]).toEqual([]);
    const { energy, blockError } = compareImages(firefox.radiance, dawn.radiance);
    expect(Math.abs(energy - 1)).toBeLessThan(0.01);
    expect(blockError).toBeLessThan(0.03);
    // Exposure, bloom and tone mapping come after the radiance.
    expect(mean(dawn.shown)).toBeGreaterThan(30);
    expect(Math.abs(mean(firefox.shown) / mean(dawn.shown) - 1)).toBeLessThan(0.01);
  });
});
