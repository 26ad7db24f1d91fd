// The tests of surfaces again, with the oldest three that the package accepts.

import { readFileSync } from 'node:fs';
import { REVISION } from 'three';
import { expect, test, vi } from 'vitest';
import './surfaces.test.js';

vi.mock('three', () => import('three-oldest'));

test('that is the start of the peer range', () => {
  const { peerDependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
  expect(peerDependencies.three).toBe(`>=0.${REVISION}.0`);
});
