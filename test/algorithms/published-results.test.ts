import { describe, test } from 'vitest';
import { needsShared, sharedPath } from '../support/needs.ts';
import { PUBLISHED } from './published.ts';

describe.runIf(needsShared('data', 'graphalytics'))('the CPU gives the published results', () => {
  test.each(PUBLISHED)('%s', (_, check) => check(sharedPath('data'), 'cpu'));
});
