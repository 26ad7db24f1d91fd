import configure from '../../vitest.config.js';

const base = configure({ mode: 'package' });

export default {
  ...base,
  test: { ...base.test, include: ['tests/package/*.test.js'], exclude: [], testTimeout: 900_000 },
};
