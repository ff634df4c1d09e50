import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { needs } from '../support/needs.ts';
import { allScenarios, failureOf, knownFailures, SUITE } from './suite.ts';

describe.runIf(needs(existsSync(SUITE), `the openCypher TCK in ${SUITE}`))('the TCK', () => {
  it('fails the known scenarios and no others', () => {
    const scenarios = allScenarios();
    const known = knownFailures();
    const surprises = scenarios.flatMap((scenario) => {
      const failure = failureOf(scenario);
      if (!known.has(scenario.id)) return failure ? `${scenario.id}\n${failure}` : [];
      return failure ? [] : `${scenario.id} now passes: take it off the list`;
    });
    expect(scenarios.length).toBeGreaterThan(0);
    expect(surprises).toEqual([]);
  });
});
