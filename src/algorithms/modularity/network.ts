import { apply, Matrix, Pace, reduceRows, type Task, valueAt } from '../../algebra/index.ts';

/** A symmetric matrix whose diagonal holds both ends of each self-loop, with its row sums. */
export class Network {
  readonly strengths: Float64Array;
  /** Twice the weight of all edges. */
  readonly total: number;

  constructor(readonly matrix: Matrix) {
    this.strengths = reduceRows('plus', matrix).values.map((strength) => strength || 0);
    this.total = this.strengths.reduce((sum, strength) => sum + strength, 0);
  }

  /** From a symmetric matrix that holds each self-loop once. */
  static of(a: Matrix): Network {
    return new Network(apply(a, (weight, row, column) => (row === column ? 2 * weight : weight)));
  }

  get size(): number {
    return this.matrix.rows;
  }

  /** The summed strength of each group. Groups are numbered below the size of the network. */
  strengthsOf(groups: Int32Array): Float64Array {
    const sums = new Float64Array(this.size);
    for (let node = 0; node < this.size; node++) sums[groups[node]] += this.strengths[node];
    return sums;
  }

  modularity(communities: Int32Array, resolution: number): number {
    const { matrix, total } = this;
    if (total === 0) return 0;
    let inside = 0;
    for (let node = 0; node < this.size; node++) {
      for (let at = matrix.offsets[node]; at < matrix.offsets[node + 1]; at++) {
        if (communities[matrix.indices[at]] === communities[node]) inside += valueAt(matrix, at);
      }
    }
    const expected = this.strengthsOf(communities).reduce((sum, each) => sum + each * each, 0);
    return inside / total - (resolution * expected) / (total * total);
  }

  /** The network of `count` groups, numbered from 0. Its rows are not in column order. */
  *merged(groups: Int32Array, count: number): Task<Network> {
    const firstMember = new Int32Array(count).fill(-1);
    const nextMember = new Int32Array(this.size);
    for (let node = this.size - 1; node >= 0; node--) {
      nextMember[node] = firstMember[groups[node]];
      firstMember[groups[node]] = node;
    }
    const offsets = new Int32Array(count + 1);
    const indices = new Int32Array(this.matrix.count);
    const values = new Float64Array(this.matrix.count);
    const links = new Links(count);
    const pace = new Pace();
    let end = 0;
    for (let group = 0; group < count; group++) {
      links.clear();
      for (let node = firstMember[group]; node >= 0; node = nextMember[node]) {
        links.addRow(this.matrix, node, groups, -1);
        if (pace.due(4 + 2 * this.matrix.degree(node))) yield;
      }
      for (let at = 0; at < links.count; at++) {
        indices[end] = links.groups[at];
        values[end++] = links.weights[links.groups[at]];
      }
      offsets[group + 1] = end;
    }
    return new Network(new Matrix(count, offsets, indices.slice(0, end), values.slice(0, end)));
  }
}

/** The weight that leads to each group, and the groups that have any. */
export class Links {
  readonly weights: Float64Array;
  readonly groups: Int32Array;
  count = 0;

  constructor(size: number) {
    this.weights = new Float64Array(size);
    this.groups = new Int32Array(size);
  }

  /** Adds a node's edges, but for one to the node `except`. */
  addRow({ offsets, indices, values }: Matrix, node: number, groupOf: Int32Array, except: number) {
    const { weights, groups } = this;
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
      const weight = values ? values[at] : 1;
      if (indices[at] === except || weight === 0) continue;
      const group = groupOf[indices[at]];
      if (weights[group] === 0) groups[this.count++] = group;
      weights[group] += weight;
    }
  }

  clear(): void {
    while (this.count > 0) this.weights[this.groups[--this.count]] = 0;
  }
}
