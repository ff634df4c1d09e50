import { type JsValue, OrreryError, setOwn, type WriteCounters } from '../../core/index.ts';

/** The shape of a row when the caller names none. */
export type AnyRow = Record<string, JsValue>;

export class Row<T = AnyRow> {
  constructor(
    private readonly columns: readonly string[],
    /** In column order. */
    readonly values: readonly JsValue[],
  ) {}

  /** A column's value. `name` also finds `n.name`, if no other column ends that way. */
  get<Column extends keyof T & string>(column: Column): T[Column];
  get(column: string): JsValue;
  get(column: string): unknown {
    const at = this.columns.indexOf(column);
    if (at >= 0) return this.values[at];
    const matches = this.columns.filter((name) => name.endsWith(`.${column}`));
    if (matches.length === 1) return this.values[this.columns.indexOf(matches[0])];
    throw new OrreryError('INVALID_ARGUMENT', `The result has no single column '${column}'`, {
      field: column,
      suggestion: `The columns are ${this.columns.join(', ')}.`,
    });
  }

  toObject(): T {
    const object: AnyRow = {};
    for (let at = 0; at < this.columns.length; at++)
      setOwn(object, this.columns[at], this.values[at]);
    return object as T;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): T {
    return this.toObject();
  }

  toJSON(): T {
    return this.toObject();
  }
}

/** For a script: the rows of its last statement, and the counters of all. */
export interface QueryResult<T = AnyRow> extends Readonly<WriteCounters> {
  readonly columns: readonly string[];
  readonly rows: readonly Row<T>[];
  readonly rowCount: number;
  readonly computeMs: number;
  /** The seq that was read; for a write, the seq afterwards. */
  readonly seq: number;
  readonly warnings: readonly string[];
}

export function createResult<T>(
  columns: readonly string[],
  rows: readonly Row<T>[],
  counters: WriteCounters,
  seq: number,
  computeMs: number,
  warnings: readonly string[],
): QueryResult<T> {
  return {
    columns,
    rows,
    rowCount: rows.length,
    computeMs,
    seq,
    warnings,
    nodesCreated: counters.nodesCreated,
    nodesDeleted: counters.nodesDeleted,
    relationshipsCreated: counters.relationshipsCreated,
    relationshipsDeleted: counters.relationshipsDeleted,
    propertiesSet: counters.propertiesSet,
    labelsAdded: counters.labelsAdded,
    labelsRemoved: counters.labelsRemoved,
  };
}
