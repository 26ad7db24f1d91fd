import { expect } from 'vitest';
import { FILM } from './tour.js';

export const VIDEO_SOURCES = ['HTMLVideoElement', 'VideoFrame'];

/** For a page that shows tour.html: the film plays the right way up, and its last frame stays. */
export async function expectFilmToPlay(page, source) {
  await page.waitForFunction(() => window.tour);
  const { seen, problems } = await page.evaluate((player) => window.tour.watchFilm(player), source);
  expect(problems).toEqual([]);
  const expected = [FILM[0], FILM[1], FILM[1]].flat(2);
  const errors = seen.flat(2).map((value, i) => Math.abs(value - expected[i]));
  expect(Math.max(...errors), JSON.stringify(seen)).toBeLessThanOrEqual(3);
}
