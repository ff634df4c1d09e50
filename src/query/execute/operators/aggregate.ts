import { OrreryError, type Value } from '../../../core/index.ts';
import { type Accumulator, estimateBytes, findAggregate } from '../../functions/index.ts';
import type { FunctionCall } from '../../parse/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import type { Stage } from '../pipeline.ts';
import { Account, type Frame, type Run } from '../run.ts';
import { evaluateAll, type Scope, writeSlots } from '../scope.ts';
import { sizeOfRow } from '../size.ts';
import { ValueSet, ValueTable } from '../value-table.ts';

const ACCUMULATOR_BYTES = 96;
const ENTRY_BYTES = 32;
const VALUE_SET_BYTES = 256;

/** Stands before an accumulator whose memory grows, to count that and to drop repeats. */
class Gate implements Accumulator {
  constructor(
    private readonly inner: Accumulator,
    private readonly account: Account,
    private readonly seen: ValueSet | undefined,
  ) {}

  add(value: Value, second?: Value, third?: Value): void {
    const { seen } = this;
    if (seen && !(second === undefined ? seen.add(value) : seen.addTuple([value, second]))) return;
    this.account.charge(ENTRY_BYTES + estimateBytes(value));
    this.inner.add(value, second, third);
  }

  result(): Value {
    return this.inner.result();
  }
}

interface Aggregation {
  start(run: Run, account: Account): Accumulator;
  feed(accumulator: Accumulator, frame: Frame, run: Run): void;
}

function compileAggregation(call: FunctionCall, scope: Scope): Aggregation {
  const definition = findAggregate(call.name);
  if (!definition) throw new OrreryError('UNKNOWN_FUNCTION', `There is no aggregate ${call.name}`);
  const { compilation } = scope;
  // `count(*)` counts a value that is never null.
  const [first = () => true, second, third] = call.args.map((arg) => scope.compile(arg));
  return {
    start(run, account) {
      const accumulator = definition.start(run);
      if (!call.distinct && !definition.retainsValues) return accumulator;
      if (call.distinct) account.charge(VALUE_SET_BYTES);
      return new Gate(accumulator, account, call.distinct ? new ValueSet() : undefined);
    },
    feed(accumulator, frame, run) {
      try {
        const value = first(frame, run);
        if (value !== null) accumulator.add(value, second?.(frame, run), third?.(frame, run));
      } catch (error) {
        throw compilation.locate(error, call);
      }
    },
  };
}

interface Group {
  readonly keys: readonly Value[];
  readonly accumulators: readonly Accumulator[];
}

/** The groups of one run, in the order that they were first seen. */
class Groups {
  readonly all: Group[] = [];
  readonly account: Account;
  readonly #table = new ValueTable<Group>();
  #keys: readonly Value[] = [];

  constructor(
    private readonly aggregations: readonly Aggregation[],
    private readonly run: Run,
  ) {
    this.account = new Account(run);
  }

  of(keys: readonly Value[]): Group {
    this.#keys = keys;
    return this.#table.tupleEntry(keys, this.#create);
  }

  readonly #create = (): Group => {
    const { aggregations, account, run } = this;
    account.charge(sizeOfRow(this.#keys) + (aggregations.length + 1) * ACCUMULATOR_BYTES);
    const accumulators = aggregations.map((each) => each.start(run, account));
    const group = { keys: this.#keys, accumulators };
    this.all.push(group);
    return group;
  };
}

export interface AggregateStage extends Stage {
  /** For a source that feeds the accumulators itself: those of the group with these keys. */
  accumulatorsOf(keys: readonly Value[], run: Run): readonly Accumulator[];
}

export function aggregate(operator: OperatorOf<'aggregate'>, scope: Scope): AggregateStage {
  const keys = operator.keys.map(({ expression }) => scope.compile(expression));
  const aggregations = operator.aggregates.map(({ call }) => compileAggregation(call, scope));
  const state = scope.compilation.newLocal<Groups>();
  scope.rewind();
  const keySlots = operator.keys.map(({ name }) => scope.bind(name));
  const resultSlots = operator.aggregates.map(({ name }) => scope.bind(name));
  return {
    open(_, run) {
      state.set(run, new Groups(aggregations, run));
      // Without keys there is one group, even of no rows.
      if (keys.length === 0) state.get(run).of([]);
    },
    close: (run) => state.get(run).account.release(),
    absorb(frame, run) {
      const groups = state.get(run);
      const { accumulators } =
        keys.length === 0 ? groups.all[0] : groups.of(evaluateAll(keys, frame, run));
      for (let i = 0; i < aggregations.length; i++) {
        aggregations[i].feed(accumulators[i], frame, run);
      }
    },
    accumulatorsOf: (values, run) => state.get(run).of(values).accumulators,
    rows: (emit) =>
      function* (frame, run) {
        for (const group of state.get(run).all) {
          writeSlots(frame, keySlots, group.keys);
          for (let i = 0; i < resultSlots.length; i++) {
            frame[resultSlots[i]] = group.accumulators[i].result();
          }
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}
