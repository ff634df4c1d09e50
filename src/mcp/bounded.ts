import { stringifyJson } from '../core/index.ts';
import type { QueryResult } from '../database/index.ts';

/** How much of a result goes into a model's context. */
export interface Bounds {
  readonly maxRows: number;
  readonly maxBytes: number;
}

const MAX_WARNINGS = 10;

/** The leading rows that fit, each whole, and a plain statement of what was left out. */
export function boundedRows(result: QueryResult, { maxRows, maxBytes }: Bounds) {
  const rows: object[] = [];
  let bytes = 0;
  for (const row of result.rows.slice(0, maxRows)) {
    const object = row.toObject();
    bytes += Buffer.byteLength(stringifyJson(object)) + 1;
    if (bytes > maxBytes) break;
    rows.push(object);
  }
  const truncated = rows.length < result.rowCount;
  const note =
    `Only the first ${rows.length} of ${result.rowCount} rows fit. ` +
    'Aggregate, return fewer properties, or page with ORDER BY, SKIP and LIMIT.';
  return {
    columns: result.columns,
    rows,
    row_count: result.rowCount,
    seq: result.seq,
    truncated,
    note: truncated ? note : undefined,
    warnings: result.warnings.length > 0 ? result.warnings.slice(0, MAX_WARNINGS) : undefined,
  };
}
