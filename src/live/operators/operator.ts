/**
 * A view is a chain of operators between which rows pass with a sign: `insert` is +1 and `remove`
 * is -1, and a changed row is one of each. Each operator holds just what it needs to undo a row.
 */
import type { Frame } from '../../query/index.ts';
import { compareRanks, type Rank } from '../rank.ts';
import type { Step } from '../step.ts';
import type { Runtime } from './runtime.ts';

/** With what its operator holds for it. */
const ROW_BYTES = 600;

export interface Row {
  /** Shared between rows. An operator may write to its own slots, but hands on a copy if it does. */
  readonly frame: Frame;
  readonly rank: Rank;
  /** Within a nested pattern, the state of the outer row that it is matched for. */
  readonly anchor: object | undefined;
  /** Tells rows of one rank apart. */
  readonly serial: number;
  readonly bytes: number;
  /** Belongs to the one operator that the row was given to, which so needs no table to find it. */
  held: unknown;
}

export function compareRows(a: Row, b: Row): number {
  return compareRanks(a.rank, b.rank) || a.serial - b.serial;
}

export interface Inlet {
  insert(row: Row): void;
  /** Takes a row that was inserted and has not been removed. */
  remove(row: Row): void;
}

/** Where rows leave an operator. */
export class Outlet {
  next!: Inlet;

  constructor(protected readonly runtime: Runtime) {}

  /** `valueBytes` is the size of the values that are new in the frame. */
  emit(frame: Frame, rank: Rank, anchor: object | undefined, valueBytes = 0): Row {
    const bytes = ROW_BYTES + (frame.length + rank.length) * 8 + valueBytes;
    this.runtime.spend(bytes);
    const row = { frame, rank, anchor, serial: this.runtime.work, bytes, held: undefined };
    this.next.insert(row);
    return row;
  }

  retract(row: Row): void {
    this.runtime.spend(-row.bytes);
    this.next.remove(row);
  }
}

export abstract class Operator extends Outlet implements Inlet {
  abstract insert(row: Row): void;
  abstract remove(row: Row): void;

  /**
   * Brings its output up to date. Operators are flushed in the order that rows pass them, so its
   * input is final. Rows that came during this update have seen the new graph already. There is no
   * step on the first flush.
   */
  abstract flush(step: Step | undefined): void;
}
