import type { Matrix, Orientation, Subgraph, Task } from '../../../algebra/index.ts';
import { range } from '../../../algorithms/index.ts';
import {
  ANY_TAG,
  type Graph,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
} from '../../../core/index.ts';
import type { Chunk, Row } from '../../context.ts';
import { sortInSteps } from '../../sorting.ts';

const ROWS_PER_CHUNK = 1024;

/** The columns that begin each row about one node. */
export const NODE_COLUMNS = ['nodeId', 'node', 'name'];

export function propertyOf(graph: Graph, id: number, name: string): Value {
  const key = graph.names.keys.find(name);
  return key === undefined ? null : graph.nodes.property(id, key);
}

function nameOf(graph: Graph, id: number): Value {
  return propertyOf(graph, id, 'name') ?? propertyOf(graph, id, 'id');
}

/** The values of {@link NODE_COLUMNS}. */
export function nodeCells(graph: Graph, id: number): Row {
  return [id, new NodeRef(graph, id), nameOf(graph, id)];
}

/** A subgraph within its graph: turns the algorithms' indices into Cypher values, and back. */
export class Scope {
  constructor(
    readonly graph: Graph,
    readonly subgraph: Subgraph,
  ) {}

  get size(): number {
    return this.subgraph.size;
  }

  id(index: number): number {
    return this.subgraph.nodes.ids[index];
  }

  node(index: number): NodeRef {
    return new NodeRef(this.graph, this.id(index));
  }

  property(index: number, name: string): Value {
    return propertyOf(this.graph, this.id(index), name);
  }

  name(index: number): Value {
    return nameOf(this.graph, this.id(index));
  }

  /** The indices of the nodes with this `id`, or failing that this `name`. */
  named(text: string): number[] {
    for (const property of ['id', 'name']) {
      const key = this.graph.names.keys.find(property);
      const ids = key === undefined ? [] : this.graph.nodes.find(ANY_TAG, [key], [text]);
      const found = ids.map((id) => this.subgraph.nodes.indexOf(id)).filter((index) => index >= 0);
      if (found.length > 0) return found;
    }
    return [];
  }

  /** The relationship behind an entry of `matrix`, which is `subgraph.matrix(orientation, ...)`. */
  relationship(matrix: Matrix, orientation: Orientation, from: number, to: number) {
    const weight = matrix.get(from, to) as number;
    const id = this.subgraph.relationshipBehind(from, to, orientation, weight);
    return new RelationshipRef(this.graph, id);
  }

  path(matrix: Matrix, orientation: Orientation, indices: readonly number[]): Path {
    return new Path(
      indices.map((index) => this.node(index)),
      indices.slice(1).map((to, at) => this.relationship(matrix, orientation, indices[at], to)),
    );
  }

  /** The values of {@link NODE_COLUMNS}, followed by `cells`. */
  row(index: number, ...cells: Value[]): Row {
    return [...nodeCells(this.graph, this.id(index)), ...cells];
  }

  /** A row for each node, in the order of ids unless another is given. */
  rows(cells: (index: number) => Value[], order: Iterable<number> = range(this.size)) {
    return chunked(order, (index) => this.row(index, ...cells(index)));
  }
}

export function* chunked<Item>(
  items: Iterable<Item>,
  rowOf: (item: Item) => Row,
): Generator<Chunk> {
  let chunk: Row[] = [];
  for (const item of items) {
    if (chunk.push(rowOf(item)) < ROWS_PER_CHUNK) continue;
    yield chunk;
    chunk = [];
  }
  yield chunk;
}

/** The indices that have a value, by that value and then by index. */
export function sortedBy(values: Float64Array, order: 'rising' | 'falling'): Task<number[]> {
  const sign = order === 'rising' ? 1 : -1;
  const indices: number[] = [];
  for (let index = 0; index < values.length; index++) {
    if (!Number.isNaN(values[index])) indices.push(index);
  }
  return sortInSteps(indices, (one, other) => sign * (values[one] - values[other]) || one - other);
}
