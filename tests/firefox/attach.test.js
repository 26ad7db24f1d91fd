import { test } from 'vitest';
import { expectAttachmentToLive } from '../support/attached-page.js';
import { openFirefox } from '../support/firefox.js';
import { startServer } from '../support/viewer.js';

const [address, openPage] = await Promise.all([startServer(), openFirefox()]);

test('an attachment survives a resize and a second scene, and dispose gives the picture back', async () => {
  await expectAttachmentToLive(await openPage(`${address}tests/support/attach-tour.html`));
});
