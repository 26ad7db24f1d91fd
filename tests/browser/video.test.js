import { test } from 'vitest';
import { expectFilmToPlay, VIDEO_SOURCES } from '../support/film.js';
import { openBrowser, startServer } from '../support/viewer.js';

const address = await startServer();
const openViewer = await openBrowser();

test.each(VIDEO_SOURCES)('a texture plays a %s', async (source) => {
  const { page } = await openViewer(`${address}tests/support/tour.html`);
  await expectFilmToPlay(page, source);
});
