import { OrreryError } from '../../core/index.ts';
import type { World } from '../world.ts';
import type { Execution } from './execution.ts';
import type { AnyRow, QueryResult, Row } from './result.ts';

/** Reads a result page by page, computing each when asked, all on the seq at which it was opened. */
export class Cursor<T = AnyRow> implements Iterable<Row<T>>, Disposable {
  pagesFetched = 0;
  readonly #world: World;
  readonly #execution: Execution<T>;
  #steps: Generator<unknown, void> | undefined;

  /** @internal */
  constructor(
    world: World,
    execution: Execution<T>,
    readonly pageSize: number,
  ) {
    if (!Number.isInteger(pageSize) || pageSize < 1) {
      const message = `pageSize must be a whole number above 0, not ${pageSize}`;
      throw new OrreryError('INVALID_ARGUMENT', message, { field: 'pageSize' });
    }
    this.#world = world;
    this.#execution = execution;
    execution.streaming = true;
    this.#steps = execution.steps();
  }

  get seq(): number {
    return this.#execution.graph.seq;
  }

  /** Whether there is nothing more to fetch. */
  get done(): boolean {
    return this.#fill(1) === 0;
  }

  /** The next page, or null after the last. */
  next(): QueryResult<T> | null {
    if (this.#fill(this.pageSize) === 0) return null;
    this.pagesFetched++;
    return this.#execution.result(this.seq, this.#execution.rows.splice(0, this.pageSize));
  }

  /** All that is left, as one result, within the memory limit of a query. */
  all(): QueryResult<T> {
    this.#execution.streaming = false;
    this.#fill(Number.POSITIVE_INFINITY);
    return this.#execution.result(this.seq, this.#execution.rows.splice(0));
  }

  *[Symbol.iterator](): Generator<Row<T>> {
    for (let page = this.next(); page; page = this.next()) yield* page.rows;
  }

  close(): void {
    this.#steps?.return();
    this.#steps = undefined;
    this.#execution.rows = [];
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** Computes until that many rows are waiting or none can come, and returns how many are. */
  #fill(count: number): number {
    while (this.#steps && this.#execution.rows.length < count) {
      this.#world.checkOpen();
      if (this.#steps.next().done) this.#steps = undefined;
    }
    return this.#execution.rows.length;
  }
}
