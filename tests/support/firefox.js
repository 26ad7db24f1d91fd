import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, afterEach, expect } from 'vitest';
import { installWebGpu } from '../../src/cli/dawn.ts';
import { launchFirefox } from '../../tools/firefox.ts';

/** Firefox for one test file. An error in any page fails the test during which it arises. */
export async function openFirefox() {
  // This also chooses the Vulkan driver, so both browser and Dawn run on the same one.
  await installWebGpu(console.error);
  const browser = await launchFirefox();
  const errors = [];
  afterAll(() => browser.close());
  afterEach(() => expect(errors.splice(0)).toEqual([]));

  /** `prepare` runs in the page, before its own scripts. */
  return async function openPage(address, { prepare, watchConsole = true } = {}) {
    const page = await browser.newPage();
    page.setDefaultTimeout(300_000);
    page.on('pageerror', ({ message }) => errors.push(message));
    if (watchConsole) page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.setViewport({ width: 700, height: 500 });
    if (prepare) await page.evaluateOnNewDocument(prepare);
    await page.goto(address);
    return page;
  };
}

/** The address of an empty page. WebGPU needs a secure context, which `about:blank` is not. */
export async function serveEmptyPage() {
  const server = createServer((_, response) => response.setHeader('content-type', 'text/html').end('<!doctype html>'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterAll(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}
