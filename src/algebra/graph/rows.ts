import { Matrix } from '../matrix.ts';
import { Pace, type Task } from '../task.ts';
import type { Selector } from './selection.ts';
import { type NodeIndex, Subgraph } from './subgraph.ts';

/** Reading an element from the graph, in steps through a typed array. */
export const READ_STEPS = 40;

/** Writes the rows of a subgraph in order, each read from the graph or copied from an earlier one. */
class RowWriter {
  readonly #offsets: Int32Array;
  #targets: Int32Array;
  #ids: Int32Array;
  #weights: Float64Array | null;
  #count = 0;

  constructor(
    readonly selector: Selector,
    readonly nodes: NodeIndex,
    capacity: number,
  ) {
    this.#offsets = new Int32Array(nodes.ids.length + 1);
    this.#targets = new Int32Array(capacity);
    this.#ids = new Int32Array(capacity);
    this.#weights = selector.selection.weight === undefined ? null : new Float64Array(capacity);
  }

  /** Returns the number of relationships read. */
  read(row: number): number {
    const { selector, nodes } = this;
    const { relationships } = selector.graph;
    const ids = selector.relationshipsOf(nodes.ids[row], 'out');
    this.#reserve(ids.length);
    const start = this.#count;
    let ordered = true;
    for (const id of ids) {
      const target = nodes.indexOf(relationships.end(id));
      if (target < 0) continue;
      ordered &&= this.#count === start || this.#targets[this.#count - 1] < target;
      this.#targets[this.#count] = target;
      this.#ids[this.#count++] = id;
    }
    if (!ordered) this.#sortFrom(start);
    for (let at = start; this.#weights && at < this.#count; at++) {
      this.#weights[at] = selector.weight(this.#ids[at]);
    }
    this.#offsets[row + 1] = this.#count;
    return ids.length;
  }

  /** `moved` gives each earlier index its present one, or -1, and keeps their order. */
  copy(row: number, earlier: Subgraph, earlierRow: number, moved: Int32Array): number {
    const { offsets, indices, values } = earlier.edges;
    const length = earlier.edges.degree(earlierRow);
    this.#reserve(length);
    for (let at = offsets[earlierRow], end = at + length; at < end; at++) {
      const target = moved[indices[at]];
      if (target < 0) continue;
      if (this.#weights && values) this.#weights[this.#count] = values[at];
      this.#targets[this.#count] = target;
      this.#ids[this.#count++] = earlier.relationshipIds[at];
    }
    this.#offsets[row + 1] = this.#count;
    return length;
  }

  finish(): Subgraph {
    const { nodes } = this;
    const targets = this.#targets.slice(0, this.#count);
    const weights = this.#weights?.slice(0, this.#count) ?? null;
    const edges = new Matrix(nodes.ids.length, this.#offsets, targets, weights);
    return new Subgraph(nodes, edges, this.#ids.slice(0, this.#count));
  }

  /** By target, then id. Packed as 64-bit integers, they sort without a comparator. */
  #sortFrom(start: number): void {
    const packed = new BigUint64Array(this.#count - start);
    const halves = new Int32Array(packed.buffer);
    const high = new Int32Array(BigUint64Array.of(1n).buffer)[0];
    for (let at = 0; at < packed.length; at++) {
      halves[2 * at + high] = this.#targets[start + at];
      halves[2 * at + 1 - high] = this.#ids[start + at];
    }
    packed.sort();
    for (let at = 0; at < packed.length; at++) {
      this.#targets[start + at] = halves[2 * at + high];
      this.#ids[start + at] = halves[2 * at + 1 - high];
    }
  }

  #reserve(more: number): void {
    if (this.#count + more <= this.#ids.length) return;
    const capacity = 2 * (this.#count + more);
    this.#targets = filledWith(new Int32Array(capacity), this.#targets);
    this.#ids = filledWith(new Int32Array(capacity), this.#ids);
    this.#weights &&= filledWith(new Float64Array(capacity), this.#weights);
  }
}

function filledWith<Numbers extends Int32Array | Float64Array>(larger: Numbers, old: Numbers) {
  larger.set(old);
  return larger;
}

/** An earlier subgraph, whose rows hold good except for those of the `stale` node ids. */
export interface Reusable {
  readonly subgraph: Subgraph;
  readonly stale: ReadonlySet<number>;
}

export function* writeRows(selector: Selector, nodes: NodeIndex, reuse?: Reusable): Task<Subgraph> {
  const earlier = reuse?.subgraph;
  const writer = new RowWriter(selector, nodes, (earlier?.edges.count ?? 0) + 1024);
  const moved = earlier?.nodes.ids.map((id) => nodes.indexOf(id));
  const pace = new Pace();
  for (let row = 0; row < nodes.ids.length; row++) {
    const id = nodes.ids[row];
    const earlierRow = !earlier || reuse.stale.has(id) ? -1 : earlier.nodes.indexOf(id);
    const steps =
      earlier && moved && earlierRow >= 0
        ? 1 + writer.copy(row, earlier, earlierRow, moved)
        : (1 + writer.read(row)) * READ_STEPS;
    if (pace.due(steps)) yield;
  }
  return writer.finish();
}
