import { expect, test } from 'vitest';
import { nameAdapter } from '../../src/gpu/adapter-name.ts';

const EMPTY = { vendor: '', architecture: '', device: '', description: '' };
const FIREFOX = 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:153.0) Gecko/20100101 Firefox/153.0';
const ANDROID = 'Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/140.0.0.0 Mobile Safari/537.36';

test.each([
  ['Apple M2', { ...EMPTY, vendor: 'apple', description: 'Apple M2' }, FIREFOX],
  ['amd rdna-2', { ...EMPTY, vendor: 'amd', architecture: 'rdna-2' }, FIREFOX],
  ['unnamed GPU in Firefox on Windows', EMPTY, FIREFOX],
  ['software adapter in Chrome on Android', { ...EMPTY, isFallbackAdapter: true }, ANDROID],
  ['unnamed GPU', undefined, undefined],
])('an adapter is named %s', (name, info, userAgent) => {
  expect(nameAdapter(info, userAgent)).toBe(name);
});
