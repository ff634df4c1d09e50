import type { WorldCheck } from '../../database/index.ts';
import type { Output } from '../output.ts';

/** A line for each world, and under it one for each problem. `fields` go into the JSON form. */
export function printChecks(
  out: Output,
  checks: readonly WorldCheck[],
  fields: object,
  ifDamaged: string,
): void {
  const lines = checks.flatMap(({ world, ok, earliestSeq, seq, fingerprint, problems }) => [
    `${world}: ${ok ? 'whole,' : ifDamaged} seq ${earliestSeq} to ${seq}, ${fingerprint}`,
    ...problems.map((problem) => `  ${problem}`),
  ]);
  const worlds = checks.map(({ earliestSeq, ...rest }) => ({ ...rest, earliest_seq: earliestSeq }));
  out.report({ ...fields, worlds }, lines.join('\n'));
}
