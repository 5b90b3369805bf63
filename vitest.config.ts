import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,tsx}'],
    // Some tests start the built command many times, which is slow on a small machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    globalSetup: 'test/support/scratch.ts',
    maxWorkers: '100%',
    coverage: { include: ['src/**'], reporter: ['text-summary', 'html'] },
  },
});
