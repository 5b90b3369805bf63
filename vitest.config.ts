import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Some tests start the built command many times, which is slow on a small machine.
  test: { include: ['test/**/*.test.{ts,tsx}'], testTimeout: 120_000, hookTimeout: 120_000, maxWorkers: '100%' },
});
