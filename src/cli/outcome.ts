import { stringifyJson } from '../core/index.ts';
import type { QueryResult } from '../database/index.ts';
import type { Output } from './output.ts';
import { formatRows, type Rows } from './rows.ts';
import type { WriteResult } from './session.ts';
import { printable } from './terminal.ts';

/** What running an entry gave, before it is printed or written to a result file. */
export type Outcome =
  | {
      readonly kind: 'rows';
      readonly rows: Rows;
      readonly warnings: readonly string[];
      /** What a write changed, in words. */
      readonly summary?: string;
    }
  | { readonly kind: 'report'; readonly data: object; readonly text?: string }
  | { readonly kind: 'document'; readonly format: string; readonly pieces: Iterable<string> };

export function rowsOutcome(
  result: QueryResult & Partial<WriteResult>,
  moreWarnings: readonly string[] = [],
): Outcome {
  const { columns, seq } = result;
  const changes = Object.entries(result.changes ?? {});
  const warnings = [...result.warnings, ...moreWarnings];
  const extra = {
    changes: changes.length > 0 ? result.changes : undefined,
    warnings: warnings.length > 0 ? warnings : undefined,
  };
  const words = changes.map(([name, count]) => `${name.replace('_', ' ')}: ${count}`);
  const silent = columns.length > 0 && changes.length === 0;
  const summary = silent ? undefined : `${words.join(', ') || 'done'} (seq ${seq})`;
  const rows = result.rows.map((row) => row.values);
  return { kind: 'rows', rows: { columns, rows, seq, extra }, warnings, summary };
}

export function report(data: object, text?: string): Outcome {
  return { kind: 'report', data: { ok: true, ...data }, text };
}

/** The outcome as one JSON value and a line feed. */
export function outcomeJson(outcome: Outcome, stringCells: boolean): Iterable<string> {
  if (outcome.kind === 'rows') return formatRows(outcome.rows, 'json', { stringCells });
  if (outcome.kind === 'document' && outcome.format === 'json') return outcome.pieces;
  const data =
    outcome.kind === 'report'
      ? outcome.data
      : { ok: true, format: outcome.format, text: [...outcome.pieces].join('') };
  return [printable(stringifyJson(data)), '\n'];
}

export function printOutcome(out: Output, outcome: Outcome): void {
  const { format, compat } = out.settings;
  if (format === 'json') {
    out.text(outcomeJson(outcome, compat === 'arcflow'));
  } else if (outcome.kind === 'report') {
    out.report(outcome.data, outcome.text);
  } else if (outcome.kind === 'document') {
    out.text(outcome.pieces);
  } else {
    out.rows(outcome.rows);
    for (const warning of outcome.warnings) out.warn(warning);
    if (outcome.summary) out.note(outcome.summary, 'dim');
  }
}
