// Runs the openCypher TCK. Arguments keep only the scenarios whose path or title contains one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { allScenarios, failureOf, knownFailures, SUITE } from './suite.ts';

if (!existsSync(join(SUITE, 'features'))) {
  console.error(`There is no features folder in ${SUITE}. Set TCK_DIR to the suite's folder.`);
  process.exit(2);
}

const filters = process.argv.slice(2);
const known = knownFailures();
const scenarios = allScenarios().filter(
  ({ id }) => filters.length === 0 || filters.some((filter) => id.includes(filter)),
);
let failed = 0;
for (const scenario of scenarios) {
  const failure = failureOf(scenario);
  if (failure === undefined) continue;
  failed++;
  const isKnown = known.has(scenario.id);
  if (!isKnown) process.exitCode = 1;
  const query = scenario.steps.find(({ text }) => text.startsWith('executing query'));
  const report = `${query?.argument?.docString?.content ?? ''}\n${failure.trimEnd()}`;
  console.log(`${isKnown ? 'KNOWN' : 'FAIL'} ${scenario.id}\n${report.replace(/^/gm, '    ')}\n`);
}
if (scenarios.length === 0) process.exitCode = 1;
console.log(`${scenarios.length - failed} passed, ${failed} failed`);
