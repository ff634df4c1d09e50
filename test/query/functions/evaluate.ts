import { formatValue, OrreryError } from '../../../src/core/index.ts';
import { ScratchGraph } from '../../support/scratch-graph.ts';

const NOW_MS = Date.parse('2024-07-01T12:00:00Z');

/** Runs a query on an empty graph. Gives its cells as Cypher text, or the code of its error. */
export function answer(query: string): string {
  const graph = new ScratchGraph();
  graph.settings = { nowMs: NOW_MS };
  try {
    const { rows } = graph.run(query);
    return rows.map((row) => row.map(formatValue).join(', ')).join('; ');
  } catch (error) {
    if (error instanceof OrreryError) return error.code;
    throw error;
  }
}

/** Reads lines of the form `expressions => answer`. */
export function cases(table: TemplateStringsArray): string[][] {
  const lines = table.raw[0].trim().split('\n');
  return lines.map((line) => line.trim().split(' => '));
}
