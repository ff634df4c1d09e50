import { order, type Value } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { RUN_LENGTH, sortInSteps } from '../../sorting.ts';
import { PAUSE, type Stage } from '../pipeline.ts';
import { readSlots, type Scope } from '../scope.ts';
import { compileRowCount, HeldRows } from './rows.ts';

type Row = Value[];
type Comparison = (a: Row, b: Row) => number;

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
        for (const _ of sortInSteps(held.rows, compare)) if (run.tick(RUN_LENGTH)) yield PAUSE;
        yield* held.replay(slots, emit, frame, run);
      },
  };
}
