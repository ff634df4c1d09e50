// Vitest runs this anew for each test file, while the other modules are loaded once for many.
import { afterAll, vi } from 'vitest';
import { running } from './children.ts';

afterAll(() => {
  vi.restoreAllMocks();
  for (const child of running) child.kill('SIGKILL');
});
