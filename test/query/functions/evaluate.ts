import { formatValue, OrreryError } from '../../../src/core/index.ts';
import { DEFAULT_LIMITS, QueryEngine } from '../../../src/query/index.ts';
import { Store } from '../../../src/store/index.ts';
import { pastOf } from '../../support/store-past.ts';

const NOW_MS = Date.parse('2024-07-01T12:00:00Z');

/** Runs a query on an empty graph. Gives its cells as Cypher text, or the code of its error. */
export function answer(query: string): string {
  const store = new Store();
  const { graph } = store;
  const context = {
    graph,
    writer: store.begin(),
    parameters: new Map(),
    nowMs: NOW_MS,
    limits: DEFAULT_LIMITS,
    strictLabels: false,
    canAwait: false,
    at: pastOf(store),
    warn: () => {},
    viewRows: () => ({ columns: [], rows: [] }),
  };
  try {
    const [statement] = new QueryEngine(graph.names).prepare(query).statements;
    const rows = [...statement.run(context)].flatMap((step) =>
      step instanceof Promise ? [] : step,
    );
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
