import { test } from 'vitest';

/** A test of many frames, which only `npm run test:long` runs, so that `npm test` stays short. */
export const longTest = (...definition) => import.meta.env.MODE === 'long' && test(...definition);
