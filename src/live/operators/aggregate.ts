/** Grouping, and with no aggregates DISTINCT. A group takes its keys and its place from its first member. */
import { identical, tupleKey, type Value, type ValueKey } from '../../core/index.ts';
import { type Frame, type findAggregate, readSlots, writeSlots } from '../../query/index.ts';
import { SortedList } from '../sorted-list.ts';
import { bytesIn } from './evaluate.ts';
import { compareRows, Operator, type Row } from './operator.ts';
import type { Runtime } from './runtime.ts';
import { startTally, type Tally } from './tallies.ts';

export interface Aggregation {
  readonly definition: NonNullable<ReturnType<typeof findAggregate>>;
  readonly distinct: boolean;
  readonly argumentSlots: readonly number[];
  readonly resultSlot: number;
}

interface Group {
  readonly key: ValueKey;
  readonly members: SortedList<Row>;
  readonly tallies: readonly (Tally | undefined)[];
  /** The member that `output` was made from. */
  first?: Row | undefined;
  output?: Row | undefined;
}

export class Aggregate extends Operator {
  readonly #groups = new Map<ValueKey, Group>();
  readonly #changed = new Set<Group>();
  readonly #resultSlots: readonly number[];

  /** Without keys there is one group even of no rows, whose row is made from the `blank` frame. */
  constructor(
    runtime: Runtime,
    private readonly keySlots: readonly number[],
    private readonly aggregations: readonly Aggregation[],
    private readonly blank: () => Frame,
  ) {
    super(runtime);
    this.#resultSlots = aggregations.map(({ resultSlot }) => resultSlot);
    if (keySlots.length === 0) this.#changed.add(this.#groupOf([]));
  }

  insert(row: Row): void {
    const group = this.#groupOf(readSlots(row.frame, this.keySlots));
    row.held = group;
    group.members.add(row);
    this.#count(group, row, 1);
  }

  remove(row: Row): void {
    const group = row.held as Group;
    group.members.delete(row);
    this.#count(group, row, -1);
  }

  flush(): void {
    if (this.#changed.size === 0) return;
    for (const group of this.#changed) this.#update(group);
    this.#changed.clear();
  }

  #groupOf(keys: readonly Value[]): Group {
    const key = tupleKey(keys);
    let group = this.#groups.get(key);
    if (group === undefined) {
      const tallies = this.aggregations.map(({ definition, distinct, argumentSlots }) =>
        startTally(definition.name, distinct, argumentSlots[0]),
      );
      group = { key, members: new SortedList(compareRows), tallies };
      this.#groups.set(key, group);
    }
    return group;
  }

  #count(group: Group, row: Row, sign: 1 | -1): void {
    for (let i = 0; i < group.tallies.length; i++) {
      const value = row.frame[this.aggregations[i].argumentSlots[0]];
      if (value !== null) group.tallies[i]?.count(value, sign, row);
    }
    this.#changed.add(group);
  }

  #update(group: Group): void {
    const { first } = group.members;
    const isGone = first === undefined && this.keySlots.length > 0;
    this.runtime.absolve(group);
    if (isGone) this.#groups.delete(group.key);
    const results = isGone ? undefined : this.#resultsOf(group);
    const { output } = group;
    if (output) {
      const inPlace = first === group.first || this.keySlots.length === 0;
      if (results && inPlace && identical(results, readSlots(output.frame, this.#resultSlots)))
        return;
      this.retract(output);
    }
    group.first = first;
    group.output = undefined;
    if (!results) return;
    const frame = (first?.frame ?? this.blank()).slice();
    writeSlots(frame, this.#resultSlots, results);
    const rank = first && this.keySlots.length > 0 ? first.rank : [];
    group.output = this.emit(frame, rank, undefined, bytesIn(frame, this.#resultSlots));
  }

  #resultsOf(group: Group): Value[] | undefined {
    try {
      return this.aggregations.map((aggregation, i) => {
        const result = group.tallies[i]?.result();
        return result === undefined ? this.#fold(aggregation, group.members.slice()) : result;
      });
    } catch (error) {
      this.runtime.blame(group, error);
      return undefined;
    }
  }

  #fold({ definition, distinct, argumentSlots }: Aggregation, members: readonly Row[]): Value {
    const accumulator = definition.start(this.runtime.run);
    const seen = new Set<ValueKey>();
    for (const { frame } of members) {
      const args = readSlots(frame, argumentSlots);
      if (args[0] === null) continue;
      if (distinct && seen.size === seen.add(tupleKey(args.slice(0, 2))).size) continue;
      accumulator.add(args[0], args[1], args[2]);
    }
    this.runtime.work += members.length;
    return accumulator.result();
  }
}
