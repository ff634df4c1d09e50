import {
  isStorable,
  OrreryError,
  shown,
  typeName,
  type Value,
  WholeFloat,
} from '../../core/index.ts';
import { warnOfMixedColumns } from './advice.ts';
import { openTable } from './formats.ts';
import { Input } from './input.ts';
import { reasonOf } from './mapper.ts';
import { inFile, warningOf } from './naming.ts';
import type { TableOptions } from './options.ts';
import { checkHeader, columnNamed, listed, type Plan, planOf, propertiesOf } from './plan.ts';
import type { Row, Table } from './table.ts';
import { type KeyField, typedKeys, withoutTypes } from './typed-header.ts';

/** What a row is: a node, an edge, or a node followed by its neighbours. */
export type GraphFileKind = 'nodes' | 'edges' | 'adjacency';

/** A node, or an edge if it has `to`. */
export interface GraphRow {
  readonly offset: number;
  readonly id: string;
  readonly to?: string;
  readonly properties: ReadonlyMap<string, Value> | null;
}

export interface GraphChunk {
  readonly rows: readonly GraphRow[];
  /** One sentence for each row that cannot be used, naming its place. */
  readonly faults: readonly string[];
  readonly readBytes: number;
  readonly sizeBytes: number | null;
}

/** What the ends of an edge are called by Gephi, SNAP, Neo4j, Spark and others. */
const ENDS = [
  ['from', 'to'],
  ['source', 'target'],
  ['src', 'dst'],
  ['start', 'end'],
  ['fromnodeid', 'tonodeid'],
  [':start_id', ':end_id'],
  ['node_1', 'node_2'],
  ['id_1', 'id_2'],
] as const;

/** Streams a plain table of nodes or edges, in any format that has rows. Ids are text. */
export async function* readGraphFile(
  path: string,
  kind: GraphFileKind,
  given: TableOptions = {},
): AsyncGenerator<GraphChunk> {
  const input = await Input.open(path, given.signal);
  try {
    const names = kind === 'nodes' ? ['id'] : ENDS.flat();
    const options = warningOf(input.name, given);
    const table = await openTable(
      input,
      { names, trackers: false, ragged: kind === 'adjacency' },
      options,
    );
    let plan: Plan<KeyField> | undefined;
    let checkedTypes = false;
    for await (const chunk of table.chunks) {
      const rows: GraphRow[] = [];
      const faults: string[] = [];
      for (const row of chunk) {
        if (kind !== 'adjacency' && row.columns.length > 0 && row.columns !== plan?.columns) {
          plan = graphPlan(row.columns, kind, table, options, plan === undefined);
        }
        try {
          if (row.fault !== undefined) throw new OrreryError('INVALID_INPUT', row.fault);
          if (kind === 'adjacency') addNeighbours(row, rows);
          else if (plan && row.columns.length > 0) rows.push(graphRow(row, plan, kind));
        } catch (error) {
          const place = `${table.unit} ${row.offset}`;
          faults.push(`${input.name}: ${place}: ${reasonOf(error, place)}`);
        }
      }
      if (!checkedTypes) warnOfMixedColumns(rows, table, options);
      checkedTypes ||= rows.length > 0;
      yield { rows, faults, readBytes: input.readBytes, sizeBytes: input.sizeBytes };
    }
  } catch (error) {
    if (!given.signal?.aborted) throw inFile(input.name, error);
  } finally {
    input.close();
  }
}

function graphPlan(
  written: readonly string[],
  kind: 'nodes' | 'edges',
  { naming }: Table,
  options: TableOptions,
  isFirst: boolean,
): Plan<KeyField> {
  const isExport = [':id', ':start_id'].every((name) => columnNamed(written, name) >= 0);
  if (isExport && Object.keys(options.map ?? {}).length === 0) {
    throw new OrreryError('INVALID_INPUT', 'it is an export, with nodes and edges in one table', {
      suggestion: 'To move a graph, use `orrery snapshot` and `orrery restore`.',
    });
  }
  const usual = kind === 'nodes' ? ['id'] : ['from', 'to', 'weight'];
  const numbered = naming === 'none' && Object.keys(options.map ?? {}).length === 0;
  if (numbered && written.length > usual.length) {
    throw new OrreryError('AMBIGUOUS_INPUT', `it has ${written.length} columns and no header`, {
      field: '--columns',
      suggestion: `Name them, as in --columns ${usual.slice(0, 2)},score (- skips one)${kind === 'edges' ? ', or pass --format adjacency' : ''}.`,
    });
  }
  if (numbered && written.length === 3) {
    options.onWarning?.('the third column is read as weight; --columns from,to,NAME renames it');
  }
  const columns = numbered ? usual.slice(0, written.length) : written;
  if (naming !== 'rows') checkHeader(columns, options);

  const fields: KeyField[] = kind === 'nodes' ? ['id'] : ['from', 'to'];
  const ends = ENDS.find((pair) => pair.every((name) => columnNamed(columns, name) >= 0));
  const typed = typedKeys(columns, fields);
  const usualEnds = kind === 'edges' && ends ? { from: ends[0], to: ends[1] } : undefined;
  const map = { ...(typed ?? usualEnds), ...options.map };
  const reserved = kind === 'nodes' ? ['id'] : [];
  const plan = planOf(columns, { fields, withheld: [], reserved }, { ...options, map });
  const lacking = fields.filter((field) => plan.fields[field] < 0);
  if (lacking.length > 0 && isFirst) {
    const message = `it has no ${lacking.join(' and no ')} among its columns (${listed(columns)})`;
    const flag = lacking.map((field) => `${field}=COLUMN`).join(',');
    const suggestion = `Pass --map ${flag}; or, if the first row is no header, --columns ${fields}.`;
    throw new OrreryError('INVALID_INPUT', message, { field: '--map', suggestion });
  }
  return { ...(typed ? withoutTypes(plan, options) : plan), columns: written };
}

function graphRow(row: Row, plan: Plan<KeyField>, kind: 'nodes' | 'edges'): GraphRow {
  const properties = propertiesOf(row, plan);
  for (const [name, value] of properties ?? []) {
    if (value !== null && !isStorable(value)) {
      throw new OrreryError(
        'INVALID_INPUT',
        `property '${name}' cannot hold this ${typeName(value)}`,
      );
    }
  }
  const { offset } = row;
  const { id, from, to } = plan.fields;
  if (kind === 'nodes') return { offset, id: idAt(row, id, 'id'), properties };
  return { offset, id: idAt(row, from, 'from'), to: idAt(row, to, 'to'), properties };
}

function addNeighbours(row: Row, rows: GraphRow[]): void {
  const { offset } = row;
  const id = idAt(row, 0, 'id');
  const before = rows.length;
  for (let column = 1; column < row.width; column++) {
    if (row.name(column) === undefined) continue;
    rows.push({ offset, id, to: idAt(row, column, 'neighbour'), properties: null });
  }
  if (rows.length === before) rows.push({ offset, id, properties: null });
}

function idAt(row: Row, column: number, field: string): string {
  const written = column < 0 ? undefined : row.name(column);
  const cell = written instanceof WholeFloat ? written.value : written;
  if (cell === undefined || cell === '') throw new OrreryError('INVALID_INPUT', `no ${field}`);
  if (typeof cell !== 'object' && typeof cell !== 'boolean') return String(cell);
  throw new OrreryError('INVALID_INPUT', `${field} ${shown(cell)} is neither text nor a number`);
}
