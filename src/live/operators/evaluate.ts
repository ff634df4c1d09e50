/** The engine's own operators, run for one row at a time. Rows that come out as before stay as they are. */
import { identical } from '../../core/index.ts';
import { estimateBytes, type Frame, type pipeline, ROW, type Run } from '../../query/index.ts';
import type { Row } from './operator.ts';
import { Reactive, type RowCell } from './reactive.ts';
import type { Runtime } from './runtime.ts';

function agree(a: Frame, b: Frame, slots: readonly number[]): boolean {
  for (let i = 0; i < slots.length; i++) if (!identical(a[slots[i]], b[slots[i]])) return false;
  return true;
}

export function bytesIn(frame: Frame, slots: readonly number[]): number {
  let bytes = 0;
  for (let i = 0; i < slots.length; i++) bytes += estimateBytes(frame[slots[i]]);
  return bytes;
}

/** Filters and projections: at most one row for each, with new values in `slots`. */
export class Transform extends Reactive<boolean, Row> {
  constructor(
    runtime: Runtime,
    private readonly pass: (frame: Frame, run: Run) => boolean,
    private readonly slots: readonly number[],
  ) {
    super(runtime);
  }

  protected compute(frame: Frame): boolean {
    return this.pass(frame, this.runtime.run);
  }

  protected apply(cell: RowCell<Row>, passed = false): void {
    const { slots } = this;
    const { frame, rank, anchor } = cell.input;
    if (cell.state) {
      if (passed && agree(cell.state.frame, frame, slots)) return;
      this.retract(cell.state);
      cell.state = undefined;
    }
    if (!passed) return;
    const output = slots.length > 0 ? frame.slice() : frame;
    cell.state = this.emit(output, rank, anchor, bytesIn(frame, slots));
  }
}

/** UNWIND, paths of variable length and subqueries: any number of rows for each, in their order. */
export class Unfold extends Reactive<Frame[], Row[]> {
  constructor(
    runtime: Runtime,
    private readonly rows: ReturnType<typeof pipeline>,
    private readonly slots: readonly number[],
  ) {
    super(runtime);
  }

  protected compute(frame: Frame): Frame[] {
    const frames: Frame[] = [];
    let bytes = 0;
    try {
      for (const signal of this.rows(frame, this.runtime.run)) {
        if (signal !== ROW) continue;
        // Counted while they gather, so that an explosion of paths meets the cap.
        bytes += frame.length * 8 + 64;
        this.runtime.spend(frame.length * 8 + 64);
        frames.push(frame.slice());
      }
    } finally {
      this.runtime.spend(-bytes);
    }
    return frames;
  }

  protected apply(cell: RowCell<Row[]>, frames: Frame[] = []): void {
    const { slots } = this;
    const { rank, anchor } = cell.input;
    const rows = cell.state ?? [];
    cell.state = rows;
    for (const surplus of rows.splice(frames.length)) this.retract(surplus);
    frames.forEach((frame, at) => {
      if (at < rows.length) {
        if (agree(rows[at].frame, frame, slots)) return;
        this.retract(rows[at]);
      }
      rows[at] = this.emit(frame, [...rank, at], anchor, bytesIn(frame, slots));
    });
  }
}
