/** A pattern matched for each outer row, whose matches are counted: OPTIONAL MATCH, EXISTS and COUNT. */
import type { Value } from '../../core/index.ts';
import { type Inlet, Operator, Outlet, type Row } from './operator.ts';
import type { Runtime } from './runtime.ts';

/** What becomes of the outer row. */
export interface Nesting {
  /** Whether the matches themselves go on. */
  readonly passesMatches: boolean;
  /** What the outer row goes on with in `slots`, or undefined if it does not. */
  valueFor(matches: number): Value | undefined;
  /** Slots to fill: with that value, or from another slot. */
  readonly slots: readonly { readonly to: number; readonly from?: number }[];
}

interface Anchor {
  readonly input: Row;
  start?: Row;
  matches: number;
  value?: Value | undefined;
  output?: Row | undefined;
}

export class Nested extends Operator {
  /** The two ends of the pattern's own operators, which are flushed before this one. */
  readonly body: Outlet;
  readonly end: Inlet = {
    insert: (row) => {
      const { input } = this.#count(row, 1);
      if (this.nesting.passesMatches) row.held = this.emit(row.frame, row.rank, input.anchor);
    },
    remove: (row) => {
      this.#count(row, -1);
      if (row.held) this.retract(row.held as Row);
    },
  };
  nesting!: Nesting;
  readonly #changed = new Set<Anchor>();

  constructor(runtime: Runtime) {
    super(runtime);
    this.body = new Outlet(runtime);
  }

  insert(row: Row): void {
    const anchor: Anchor = { input: row, matches: 0 };
    row.held = anchor;
    this.#changed.add(anchor);
    anchor.start = this.body.emit(row.frame, row.rank, anchor);
  }

  remove(row: Row): void {
    const anchor = row.held as Anchor;
    this.body.retract(anchor.start as Row);
    this.#changed.delete(anchor);
    if (anchor.output) this.retract(anchor.output);
  }

  flush(): void {
    if (this.#changed.size === 0) return;
    for (const anchor of this.#changed) {
      const value = this.nesting.valueFor(anchor.matches);
      if (value === anchor.value) continue;
      if (anchor.output) this.retract(anchor.output);
      anchor.value = value;
      anchor.output = value === undefined ? undefined : this.#emitOuter(anchor.input, value);
    }
    this.#changed.clear();
  }

  #count(row: Row, sign: 1 | -1): Anchor {
    const anchor = row.anchor as Anchor;
    anchor.matches += sign;
    this.#changed.add(anchor);
    return anchor;
  }

  #emitOuter({ frame, rank, anchor }: Row, value: Value): Row {
    const output = frame.slice();
    for (const { to, from } of this.nesting.slots)
      output[to] = from === undefined ? value : frame[from];
    return this.emit(output, rank, anchor);
  }
}
