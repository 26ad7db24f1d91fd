import base from '../../vitest.config.js';

export default {
  ...base,
  test: { ...base.test, include: ['tests/package/*.test.js'], exclude: [], testTimeout: 900_000 },
};
