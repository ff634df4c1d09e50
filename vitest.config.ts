import { defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';

export default defineConfig({
  test: {
    // Most test files wait on child processes, so every core gets one.
    maxWorkers: '100%',
    globalSetup: ['test/support/kafka-setup.ts'],
    projects: [
      {
        test: {
          name: 'quick',
          testTimeout: 90_000,
          hookTimeout: 240_000,
          include: ['test/**/*.test.ts'],
          exclude: [SLOW],
        },
      },
      { test: { name: 'slow', hookTimeout: 240_000, include: [SLOW], testTimeout: 300_000 } },
    ],
  },
});
