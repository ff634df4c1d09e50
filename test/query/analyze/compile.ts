import { OrreryError } from '../../../src/core/index.ts';
import { analyzeScript } from '../../../src/query/analyze/index.ts';
import type { Procedure } from '../../../src/query/index.ts';

const PROCEDURES: Procedure[] = [
  { name: 'db.indexes', arguments: [], columns: ['name', 'type'] },
  {
    name: 'algo.pageRank',
    arguments: [{ name: 'iterations', type: 'INTEGER', default: 20 } as const],
    columns: ['nodeId', 'rank'],
  },
].map((row) => ({ ...row, description: 'Gives no rows.', run: () => [] }));

export function compile(text: string, splitLines = false) {
  const procedures = new Map(PROCEDURES.map((each) => [each.name.toLowerCase(), each]));
  return analyzeScript(text, { procedures, splitLines });
}

/** The error with which a script is refused before it runs. */
export function refusalOf(text: string, splitLines = false): OrreryError {
  try {
    compile(text, splitLines);
  } catch (error) {
    if (error instanceof OrreryError) return error;
    throw error;
  }
  throw new Error(`Accepted: ${text.slice(0, 200)}`);
}
