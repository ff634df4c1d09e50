import type { ChildProcess } from 'node:child_process';

/** The processes that the current test file has started. `each-file.ts` kills what is left of them. */
export const running = new Set<ChildProcess>();
