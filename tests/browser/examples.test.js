import sharp from 'sharp';
import { expect, test } from 'vitest';
import { openBrowser, startServer, waitForPicture } from '../support/viewer.js';

const address = await startServer();
const openViewer = await openBrowser();

test.each(['smallest/', 'switched-over/', 'switched-over/?three', 'particles/'])(
  'examples/%s draws a picture',
  async (example) => {
    const { page } = await openViewer(`${address}examples/${example}`, undefined, {
      device: { viewport: { width: 96, height: 64 } },
    });
    const { channels } = await sharp(await waitForPicture(page)).stats();
    expect(Math.max(...channels.map(({ stdev }) => stdev))).toBeGreaterThan(15);
  },
);
