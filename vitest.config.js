import { defineConfig } from 'vitest/config';
import { bundledImports } from './tools/vite/bundled.ts';

export default defineConfig({
  plugins: [bundledImports()],
  test: {
    include: ['tests/**/*.test.js'],
    // Those install from the npm registry, and have a command of their own.
    exclude: ['tests/package/**'],
    setupFiles: ['tests/support/setup.js'],
    // Processes, since Vulkan reads the real environment. Two, since each already uses every core.
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 400_000,
    hookTimeout: 400_000,
  },
});
