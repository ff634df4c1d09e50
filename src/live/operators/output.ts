import { type Frame, readSlots } from '../../query/index.ts';
import { type Entry, isSameRecord, type ResultRow, type ResultTable } from '../result-table.ts';
import { Reactive, type RowCell } from './reactive.ts';
import type { Runtime } from './runtime.ts';

/** The end of the chain. A row that holds an element shows all of it, and so changes whenever that does. */
export class Output extends Reactive<ResultRow, Entry> {
  constructor(
    runtime: Runtime,
    private readonly table: ResultTable,
    private readonly slots: readonly number[],
  ) {
    super(runtime);
  }

  protected compute(frame: Frame): ResultRow {
    return this.table.rowOf(readSlots(frame, this.slots));
  }

  protected apply(cell: RowCell<Entry>, row: ResultRow | undefined): void {
    if (cell.state) {
      if (row && isSameRecord(cell.state.record, row.record)) return;
      this.table.delete(cell.state);
    }
    cell.state = row && this.table.add(row, cell.input.rank);
  }
}
