import { formatValue, isInteger, isList, OrreryError, type Value } from '../../../core/index.ts';
import type { Expression } from '../../parse/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { slotOf, truthAt } from '../expressions/index.ts';
import { type Emit, type Loop, PAUSE, STOP, type Stage } from '../pipeline.ts';
import { Account, type Frame, type Run } from '../run.ts';
import { readSlots, type Scope, writeSlots } from '../scope.ts';
import { sizeOfRow } from '../size.ts';
import { ValueSet } from '../value-table.ts';

export function filter({ condition }: OperatorOf<'filter'>, scope: Scope): Stage {
  const evaluate = scope.compile(condition);
  const { compilation } = scope;
  return { pass: (frame, run) => truthAt(evaluate(frame, run), condition, compilation) === true };
}

/** An item that is only a variable, parameter or literal costs nothing: its name gets that slot. */
export function project({ items }: OperatorOf<'project'>, scope: Scope): Stage[] {
  const stages: Stage[] = [];
  const slots = items.map(({ expression }) => {
    const existing = slotOf(expression, scope);
    if (existing !== undefined) return existing;
    const evaluate = scope.compile(expression);
    const slot = scope.compilation.newSlot();
    stages.push({
      pass(frame, run) {
        frame[slot] = evaluate(frame, run);
        return true;
      },
    });
    return slot;
  });
  for (const [i, { name }] of items.entries()) scope.bind(name, slots[i]);
  return stages;
}

export function unwind({ variable, list }: OperatorOf<'unwind'>, scope: Scope): Stage {
  const evaluate = scope.compile(list);
  const slot = scope.bind(variable);
  return {
    rows: (emit) =>
      function* (frame, run) {
        const value = evaluate(frame, run);
        if (value === null) return;
        const items = isList(value) ? value : [value];
        for (let i = 0; i < items.length; i++) {
          frame[slot] = items[i];
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}

export function view(operator: OperatorOf<'view'>, scope: Scope): Stage {
  const slot = scope.bind(operator.variable);
  return {
    rows: (emit) =>
      function* (frame, run) {
        const { columns, rows } = run.context.viewRows(operator.view);
        // Copied, since the view may move on while this query is paused.
        const copied: (readonly Value[])[] = [];
        for (const row of rows) {
          if (row) copied.push(row);
          else if (run.tick(Number.POSITIVE_INFINITY)) yield PAUSE;
        }
        for (const row of copied) {
          frame[slot] = new Map(columns.map((column, i) => [column, row[i]]));
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}

export function distinct({ variables }: OperatorOf<'distinct'>, scope: Scope): Stage {
  const slots = variables.map((name) => scope.slot(name));
  const state = scope.compilation.newLocal<{ seen: ValueSet; account: Account }>();
  return {
    open: (_, run) => state.set(run, { seen: new ValueSet(), account: new Account(run) }),
    close: (run) => state.get(run).account.release(),
    pass(frame, run) {
      const { seen, account } = state.get(run);
      const row = readSlots(frame, slots);
      const isNew = seen.addTuple(row);
      if (isNew) account.charge(sizeOfRow(row));
      return isNew;
    },
  };
}

/** The number in SKIP or LIMIT. */
export function compileRowCount(count: Expression, scope: Scope) {
  const evaluate = scope.compile(count);
  const { compilation } = scope;
  return (frame: Frame, run: Run): number => {
    const value = evaluate(frame, run);
    if (isInteger(value) && Number(value) >= 0) return Number(value);
    const detail = isInteger(value) ? 'NegativeIntegerArgument' : 'InvalidArgumentType';
    const message = `SKIP and LIMIT need an integer of 0 or more, not ${formatValue(value)}`;
    const kind = { type: 'SyntaxError', detail };
    throw compilation.locate(new OrreryError('INVALID_ARGUMENT', message, { kind }), count);
  };
}

function countdown(count: Expression, scope: Scope) {
  const evaluate = compileRowCount(count, scope);
  const left = scope.compilation.newLocal<number>();
  return { left, open: (frame: Frame, run: Run) => left.set(run, evaluate(frame, run)) };
}

export function skip({ count }: OperatorOf<'skip'>, scope: Scope): Stage {
  const { left, open } = countdown(count, scope);
  return {
    open,
    pass(_, run) {
      const remaining = left.get(run);
      if (remaining > 0) left.set(run, remaining - 1);
      return remaining === 0;
    },
  };
}

export function limit({ count }: OperatorOf<'limit'>, scope: Scope): Stage {
  const { left, open } = countdown(count, scope);
  return {
    open,
    rows(emit) {
      function* last(wanted: boolean, frame: Frame, run: Run): Loop {
        const signal = wanted && emit(frame, run);
        if (signal) yield signal;
        yield STOP;
      }
      return (frame, run) => {
        const remaining = left.get(run);
        left.set(run, remaining - 1);
        return remaining > 1 ? emit(frame, run) : last(remaining === 1, frame, run);
      };
    },
  };
}

/** Rows set aside under the memory limit. Each begins with the values of the slots to restore. */
export class HeldRows {
  rows: Value[][] = [];
  readonly #account: Account;

  constructor(run: Run) {
    this.#account = new Account(run);
  }

  add(row: Value[]): void {
    this.#account.charge(sizeOfRow(row, this.rows.at(-1)));
    this.rows.push(row);
  }

  release(): void {
    this.rows = [];
    this.#account.release();
  }

  *replay(slots: readonly number[], emit: Emit, frame: Frame, run: Run): Loop {
    for (const row of this.rows) {
      writeSlots(frame, slots, row);
      const signal = emit(frame, run);
      if (signal) yield signal;
    }
    this.release();
  }
}

export function eager(scope: Scope): Stage {
  const slots = scope.variables.map((name) => scope.slot(name));
  const held = scope.compilation.newLocal<HeldRows>();
  return {
    open: (_, run) => held.set(run, new HeldRows(run)),
    close: (run) => held.get(run).release(),
    absorb(frame, run) {
      held.get(run).add(readSlots(frame, slots));
    },
    rows: (emit) => (frame, run) => held.get(run).replay(slots, emit, frame, run),
  };
}
