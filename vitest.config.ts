import { defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';
const COMMON = {
  hookTimeout: 240_000,
  setupFiles: ['test/support/each-file.ts'],
  // Generated histories are full of what a database warns of. Tests of warnings use `onWarning`.
  execArgv: ['--disable-warning=OrreryWarning'],
};

export default defineConfig({
  test: {
    // Most test files wait on child processes, so every core gets one.
    maxWorkers: '100%',
    globalSetup: ['test/support/kafka-setup.ts'],
    projects: [
      {
        test: {
          ...COMMON,
          name: 'quick',
          testTimeout: 90_000,
          // Loading the source again for each file would take a quarter of the run.
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: [SLOW],
        },
      },
      { test: { ...COMMON, name: 'slow', include: [SLOW], testTimeout: 300_000 } },
    ],
  },
});
