import { type Matrix, mergeRepeats } from '../matrix.ts';
import { combineMatrices, mapMatrix, patternOf, valueAt } from '../matrix-operations.ts';

/** Along relationships, against them, or either way. */
export type Orientation = 'out' | 'in' | 'both';

/** How the weights of parallel relationships become one entry. With `pair` every entry is 1. */
export type Parallel = 'plus' | 'min' | 'max' | 'pair';

/** Numbers nodes from 0 in the order of their ids. */
export class NodeIndex {
  /** By id, less the first id. Left out where ids lie too far apart for a table to pay. */
  readonly #table: Int32Array | undefined;

  constructor(readonly ids: Int32Array) {
    const span = ids.length === 0 ? 0 : ids[ids.length - 1] - ids[0] + 1;
    if (span > ids.length * 16) return;
    this.#table = new Int32Array(span).fill(-1);
    for (let index = 0; index < ids.length; index++) this.#table[ids[index] - ids[0]] = index;
  }

  /** -1 for a node that is not here. */
  indexOf(id: number): number {
    const { ids } = this;
    if (this.#table) return this.#table[id - ids[0]] ?? -1;
    let low = 0;
    for (let high = ids.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (ids[middle] < id) low = middle + 1;
      else high = middle;
    }
    return ids[low] === id ? low : -1;
  }
}

/** The selected part of a graph at one moment. It never changes, and keeps the matrices it makes. */
export class Subgraph {
  readonly #matrices = new Map<string, Matrix>();

  constructor(
    readonly nodes: NodeIndex,
    /** An entry for each relationship, so that a row may name one column several times. */
    readonly edges: Matrix,
    /** The id behind each entry of `edges`. */
    readonly relationshipIds: Int32Array,
  ) {}

  get size(): number {
    return this.edges.rows;
  }

  /** The adjacency matrix. A self-loop counts once in every orientation. */
  matrix(orientation: Orientation, parallel: Parallel): Matrix {
    return this.#kept(`${orientation} ${parallel}`, () => {
      if (orientation === 'out') {
        return mergeRepeats(parallel === 'pair' ? patternOf(this.edges) : this.edges, parallel);
      }
      const out = this.matrix('out', parallel);
      if (orientation === 'in') return out.transpose();
      const back = parallel === 'plus' ? withoutLoops(out.transpose()) : out.transpose();
      return combineMatrices(parallel, out, back, 'union').symmetric();
    });
  }

  /** Who is next to whom: no weights, parallel relationships or self-loops. */
  simple(orientation: Orientation): Matrix {
    return this.#kept(orientation, () => {
      const simple = withoutLoops(this.matrix(orientation, 'pair'));
      return orientation === 'both' ? simple.symmetric() : simple;
    });
  }

  /** The id of a relationship that gave `matrix(orientation, 'min' or 'max')` this entry. */
  relationshipBehind(from: number, to: number, orientation: Orientation, weight: number): number {
    const along = orientation === 'in' ? -1 : this.#find(from, to, weight);
    return along >= 0 ? along : this.#find(to, from, weight);
  }

  #find(from: number, to: number, weight: number): number {
    const { edges } = this;
    const end = edges.seek(from, to + 1);
    for (let at = edges.seek(from, to); at < end; at++) {
      if (valueAt(edges, at) === weight) return this.relationshipIds[at];
    }
    return -1;
  }

  #kept(key: string, make: () => Matrix): Matrix {
    const matrix = this.#matrices.get(key) ?? make();
    this.#matrices.set(key, matrix);
    return matrix;
  }
}

function withoutLoops(matrix: Matrix): Matrix {
  for (let node = 0; node < matrix.rows; node++) {
    if (matrix.get(node, node) === undefined) continue;
    return mapMatrix(matrix, (value, row, column) => (row === column ? undefined : value));
  }
  return matrix;
}
