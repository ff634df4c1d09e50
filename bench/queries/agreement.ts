import { inspect } from 'node:util';
import type { Contender, Parameters, Rows } from './contenders.ts';

/** Sums depend on the order of adding, and FalkorDB sends 15 digits. */
const TOLERANCE = 1e-10;

function isSame(found: unknown, expected: unknown): boolean {
  if (typeof expected !== 'number') return found === expected;
  return found !== null && Math.abs(Number(found) - expected) <= TOLERANCE * Math.abs(expected);
}

/** Throws unless a contender gives these rows, in any order. Several rows need a column `id`. */
export async function requireRows(
  [name, contender]: readonly [string, Contender],
  cypher: string,
  expected: Rows,
  parameters: Parameters = {},
): Promise<void> {
  const rows = await contender.prepare(cypher)(parameters);
  const fail = (what: string) => new Error(`${name} gave ${what}, for ${cypher}`);
  if (rows.length === 0 || rows.length !== expected.length) {
    throw fail(`${rows.length} rows where ${expected.length} were expected`);
  }
  const byId = new Map(rows.map((row) => [row.id, row]));
  for (const row of expected) {
    const found = byId.get(row.id);
    if (Object.entries(row).every(([key, value]) => isSame(found?.[key], value))) continue;
    throw fail(`${inspect(found)} in place of ${inspect(row)}`);
  }
}
