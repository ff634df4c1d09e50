import type { Frame } from '../../query/index.ts';
import type { Step } from '../step.ts';
import { Cell } from '../tracking/dependencies.ts';
import { Operator, type Row } from './operator.ts';

export class RowCell<State> extends Cell {
  state: State | undefined;

  constructor(
    queue: Cell[],
    readonly input: Row,
  ) {
    super(queue);
  }
}

/** An operator that computes something from each row and the graph, and again when what it read changes. */
export abstract class Reactive<Outcome, State> extends Operator {
  readonly #queue: RowCell<State>[] = [];

  /** Its reads are tracked. It must emit nothing. */
  protected abstract compute(frame: Frame): Outcome;

  /** Makes the output agree with an outcome, of which there is none after an error or a removal. */
  protected abstract apply(cell: RowCell<State>, outcome: Outcome | undefined): void;

  insert(row: Row): void {
    const cell = new RowCell<State>(this.#queue, row);
    row.held = cell;
    this.#evaluate(cell);
  }

  remove(row: Row): void {
    const cell = row.held as RowCell<State>;
    this.runtime.dependencies.assign(cell);
    this.runtime.absolve(cell);
    this.apply(cell, undefined);
  }

  flush(_step: Step | undefined): void {
    if (this.#queue.length === 0) return;
    for (const cell of this.#queue) if (cell.queued) this.#evaluate(cell);
    this.#queue.length = 0;
  }

  #evaluate(cell: RowCell<State>): void {
    const { runtime } = this;
    let outcome: Outcome | undefined;
    try {
      outcome = this.compute(cell.input.frame);
      runtime.absolve(cell);
    } catch (error) {
      runtime.blame(cell, error);
    }
    runtime.dependencies.assign(cell);
    runtime.spend();
    this.apply(cell, outcome);
  }
}
