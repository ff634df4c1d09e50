import { order, type Value } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { PAUSE, type Signal, type Stage } from '../pipeline.ts';
import type { Run } from '../run.ts';
import { readSlots, type Scope } from '../scope.ts';
import { compileRowCount, HeldRows } from './rows.ts';

type Row = Value[];
type Comparison = (a: Row, b: Row) => number;

/** As many rows as can be sorted in about one time slice. */
const RUN_LENGTH = 2048;

/** A stable merge sort that can pause. */
function* sorted(rows: Row[], compare: Comparison, run: Run): Generator<Signal, Row[]> {
  if (rows.length <= RUN_LENGTH) {
    if (run.tick(rows.length)) yield PAUSE;
    return rows.sort(compare);
  }
  const left = yield* sorted(rows.slice(0, rows.length >> 1), compare, run);
  const right = yield* sorted(rows.slice(rows.length >> 1), compare, run);
  for (let i = 0, j = 0; i + j < rows.length; ) {
    const fromLeft = j === right.length || (i < left.length && compare(left[i], right[j]) <= 0);
    rows[i + j] = fromLeft ? left[i++] : right[j++];
    if (run.tick()) yield PAUSE;
  }
  return rows;
}

interface SortState {
  readonly held: HeldRows;
  readonly wanted: number;
  /** Once enough rows are held, the last that is still wanted. */
  cutoff?: Row;
}

export function sort({ by, carry, top }: OperatorOf<'sort'>, scope: Scope): Stage {
  const slots = carry.map((name) => scope.slot(name));
  const keys = by.map(({ expression }) => scope.compile(expression));
  const signs = by.map(({ descending }) => (descending ? -1 : 1));
  const counts = top?.map((count) => compileRowCount(count, scope));
  const state = scope.compilation.newLocal<SortState>();
  const compare: Comparison = (a, b) => {
    for (let i = 0; i < signs.length; i++) {
      const difference = order(a[slots.length + i], b[slots.length + i]);
      if (difference !== 0) return difference * signs[i];
    }
    return 0;
  };
  return {
    open(frame, run) {
      const wanted = counts?.reduce((sum, count) => sum + count(frame, run), 0) ?? Infinity;
      state.set(run, { held: new HeldRows(run), wanted });
    },
    close: (run) => state.get(run).held.release(),
    absorb(frame, run) {
      const sorting = state.get(run);
      const { held, wanted, cutoff } = sorting;
      const row = readSlots(frame, slots);
      for (const key of keys) row.push(key(frame, run));
      if (cutoff && compare(row, cutoff) >= 0) return;
      held.add(row);
      if (wanted > RUN_LENGTH * 8 || held.rows.length < wanted * 2 + 32) return;
      const best = held.rows.sort(compare).slice(0, wanted);
      held.release();
      for (const kept of best) held.add(kept);
      sorting.cutoff = best.at(-1);
    },
    rows: (emit) =>
      function* (frame, run) {
        const { held } = state.get(run);
        held.rows = yield* sorted(held.rows, compare, run);
        yield* held.replay(slots, emit, frame, run);
      },
  };
}
