/** The operators that give rows a new place in the order, or choose by it. */
import type { Frame } from '../../query/index.ts';
import type { Rank } from '../rank.ts';
import { SortedList } from '../sorted-list.ts';
import { compareRows, Operator, type Row } from './operator.ts';
import type { Runtime } from './runtime.ts';

/** Puts something before each row's rank: its sort keys, or the number of its branch of a UNION. */
export class Rerank extends Operator {
  constructor(
    runtime: Runtime,
    private readonly prefix: (frame: Frame) => Rank,
    private readonly reframe = (frame: Frame) => frame,
  ) {
    super(runtime);
  }

  insert(row: Row): void {
    const rank = [...this.prefix(row.frame), ...row.rank];
    row.held = this.emit(this.reframe(row.frame), rank, row.anchor);
  }

  remove(row: Row): void {
    this.retract(row.held as Row);
  }

  flush(): void {}
}

/** SKIP and LIMIT. It keeps all rows in order, so that the next can move up; those past the end cost no more. */
export class Window extends Operator {
  readonly #rows = new SortedList(compareRows);
  #shown: Row[] = [];
  /** The last row shown, if no more are wanted. */
  #last: Row | undefined;
  #stale = false;

  constructor(
    runtime: Runtime,
    private readonly bounds: () => { readonly skip: number; readonly limit: number },
  ) {
    super(runtime);
  }

  insert(row: Row): void {
    this.#rows.add(row);
    this.#touch(row);
  }

  remove(row: Row): void {
    this.#rows.delete(row);
    this.#touch(row);
  }

  flush(): void {
    if (!this.#stale) return;
    const { skip, limit } = this.bounds();
    const wanted = this.#rows.slice(skip, skip + limit);
    const staying = new Set(wanted);
    for (const row of this.#shown) {
      if (staying.has(row)) continue;
      this.retract(row.held as Row);
      row.held = undefined;
    }
    for (const row of wanted) row.held ??= this.emit(row.frame, row.rank, row.anchor);
    this.runtime.work += wanted.length;
    this.#shown = wanted;
    this.#last = wanted.length === limit ? wanted.at(-1) : undefined;
    this.#stale = false;
  }

  #touch(row: Row): void {
    this.#stale ||= this.#last === undefined || compareRows(row, this.#last) <= 0;
  }
}
