import type { Graph, Value } from '../../core/index.ts';
import type { Contents } from '../mirror.ts';
import type { VectorSettings } from '../settings.ts';
import { SmallWorld } from './small-world.ts';
import { rowOf, vectorOf } from './vector.ts';
import { VectorTable } from './vector-table.ts';

/**
 * The vectors of one property, and a graph over as many of them as have been linked so far. A row
 * that dies stays in that graph as a way through, and lives again if its vector returns, as it does
 * after a rollback or a read of the past.
 */
export class VectorIndex implements Contents {
  readonly readsPerPause: number;
  table: VectorTable;
  world: SmallWorld;
  /** Elements whose property holds something that is not a vector for this index. */
  readonly misfits = new Set<number>();
  searches = 0;
  /** The latest row of each element, live or not. */
  #rows = new Map<number, number>();

  constructor(
    readonly settings: VectorSettings,
    readonly read: (graph: Graph, id: number) => Value,
  ) {
    this.readsPerPause = Math.ceil(50_000 / (settings.dimensions + 50));
    this.table = new VectorTable(settings);
    this.world = new SmallWorld(this.table);
  }

  ids(): Iterable<number> {
    return [...this.#rows.keys(), ...this.misfits];
  }

  has(id: number): boolean {
    return this.#rows.has(id) || this.misfits.has(id);
  }

  put(graph: Graph, id: number): void {
    this.delete(id);
    const value = this.read(graph, id);
    if (value === null) return;
    const { dimensions, similarity } = this.settings;
    const numbers = vectorOf(value);
    const vector = numbers?.length === dimensions ? rowOf(numbers, similarity) : undefined;
    if (!vector) {
      this.misfits.add(id);
      return;
    }
    const row = this.#rows.get(id);
    if (row !== undefined && this.table.row(row).every((each, at) => each === vector[at])) {
      this.table.setLive(row, true);
      return;
    }
    if (this.table.isFull && this.table.liveCount * 2 < this.table.length) this.#compact();
    this.#rows.set(id, this.table.add(id, vector));
  }

  delete(id: number): void {
    const row = this.#rows.get(id);
    if (row !== undefined) this.table.setLive(row, false);
    this.misfits.delete(id);
  }

  /** Into new objects, since paused searches still read the old. */
  #compact(): void {
    const old = this.table;
    this.table = new VectorTable(this.settings);
    this.world = new SmallWorld(this.table);
    this.#rows = new Map();
    old.ids.forEach((id, row) => {
      if (old.live[row]) this.#rows.set(id, this.table.add(id, old.row(row)));
    });
  }
}
