import {
  biconnectedComponents,
  clustering,
  connectedComponents,
  coreNumbers,
  diameter,
  directedTriangleCount,
  findCycle,
  minimumSpanningForest,
  stronglyConnectedComponents,
  topologicalOrder,
  triangleCount,
} from '../../../algorithms/index.ts';
import { float, formatValue, NodeRef } from '../../../core/index.ts';
import { type Algorithm, DIRECTED, UNDIRECTED, WEIGHT } from './algorithm.ts';
import { chunked, NODE_COLUMNS, type Scope } from './scope.ts';

/** Rough costs, in reads of each entry, for choosing a back end. */
const COMPONENT_ROUNDS = 4;
const TRIANGLE_READS = 50;

const CYCLE_COLUMNS = ['hasCycle', 'cycleNodes', 'cycleNodeCount'];

function cycleRow(scope: Scope, cycle: number[]) {
  return [cycle.length > 0, cycle.map((index) => scope.node(index)), cycle.length];
}

export const STRUCTURE: readonly Algorithm[] = [
  {
    name: 'connectedComponents',
    description: 'Groups the nodes that are joined, whatever the direction.',
    options: UNDIRECTED,
    columns: [...NODE_COLUMNS, 'component'],
    gpu: true,
    *run(call) {
      const scope = yield* call.select();
      const a = scope.subgraph.simple('both');
      const steps = a.count * COMPONENT_ROUNDS;
      const least = yield* call.compute(steps, (backend) => connectedComponents(backend, a));
      yield* scope.rows((index) => [scope.id(least[index])]);
    },
  },
  {
    name: 'stronglyConnectedComponents',
    description: 'Groups the nodes that reach each other along relationships.',
    options: DIRECTED,
    columns: [...NODE_COLUMNS, 'component'],
    *run(call) {
      const scope = yield* call.select();
      const a = scope.subgraph.simple(call.options.direction ?? 'out');
      const least = yield* stronglyConnectedComponents(a);
      yield* scope.rows((index) => [scope.id(least[index])]);
    },
  },
  {
    name: 'biconnectedComponents',
    description: 'Groups that stay joined when any one node goes; a cut node is in several.',
    options: UNDIRECTED,
    columns: [...NODE_COLUMNS, 'component', 'component_id'],
    *run(call) {
      const scope = yield* call.select();
      const blocks = yield* biconnectedComponents(scope.subgraph.simple('both'));
      for (const [id, block] of blocks.entries()) yield* scope.rows(() => [id, id], block);
    },
  },
  {
    name: 'kCore',
    description: 'The greatest k for which each node lies among nodes that all have k neighbours.',
    options: UNDIRECTED,
    columns: [...NODE_COLUMNS, 'coreness', 'core'],
    *run(call) {
      const scope = yield* call.select();
      const cores = yield* coreNumbers(scope.subgraph.simple('both'));
      yield* scope.rows((index) => [cores[index], cores[index]]);
    },
  },
  {
    name: 'triangleCount',
    description: 'Counts the triangles; with a direction, the cycles of three.',
    options: DIRECTED,
    columns: ['triangles'],
    gpu: true,
    *run(call) {
      const { direction = 'both' } = call.options;
      const a = (yield* call.select()).subgraph.simple(direction);
      const count = direction === 'both' ? triangleCount : directedTriangleCount;
      yield [[yield* call.compute(a.count * TRIANGLE_READS, (backend) => count(backend, a))]];
    },
  },
  {
    name: 'clusteringCoefficient',
    description: "The share of the possible links among each node's neighbours that exist.",
    options: DIRECTED,
    columns: [...NODE_COLUMNS, 'coefficient'],
    gpu: true,
    *run(call) {
      const { direction = 'both' } = call.options;
      const scope = yield* call.select();
      const neighbours = scope.subgraph.simple('both');
      const directed = direction === 'both' ? undefined : scope.subgraph.simple('out');
      const shares = yield* call.compute(neighbours.count * TRIANGLE_READS, (backend) =>
        clustering(backend, neighbours, directed),
      );
      yield* scope.rows((index) => [float(shares[index])]);
    },
  },
  {
    name: 'density',
    description: 'The share of the possible links between different nodes that exist.',
    options: DIRECTED,
    columns: ['density'],
    *run(call) {
      const a = (yield* call.select()).subgraph.simple(call.options.direction ?? 'out');
      yield [[float(a.rows < 2 ? 0 : a.count / (a.rows * (a.rows - 1)))]];
    },
  },
  {
    name: 'diameter',
    description: 'The longest of the shortest paths that exist, and its two ends.',
    options: [...DIRECTED, ...WEIGHT],
    columns: ['diameter', 'source_id', 'target_id', 'source', 'target'],
    *run(call) {
      const { direction = 'out', weight } = call.options;
      const scope = yield* call.select();
      call.weights(scope, 'not negative');
      const typed = (length: number) => (weight ? float(length) : length);
      if (scope.size === 0) {
        yield [[typed(0), null, null, null, null]];
        return;
      }
      const a = scope.subgraph.matrix(direction, 'min');
      const { length, source, target } = yield* diameter(a, direction === 'both');
      const ends = [scope.node(source), scope.node(target)];
      yield [[typed(length), ...ends.map(({ id }) => id), ...ends]];
    },
  },
  {
    name: 'cycleDetectionDirected',
    description: 'Finds one cycle along relationships, if there is any.',
    options: UNDIRECTED,
    columns: CYCLE_COLUMNS,
    *run(call) {
      const scope = yield* call.select();
      yield [cycleRow(scope, yield* findCycle(scope.subgraph.matrix('out', 'pair'), true))];
    },
  },
  {
    name: 'cycleDetectionUndirected',
    description: 'Finds one cycle, whatever the direction, that uses no relationship twice.',
    options: UNDIRECTED,
    columns: CYCLE_COLUMNS,
    *run(call) {
      const scope = yield* call.select();
      yield [cycleRow(scope, yield* findCycle(scope.subgraph.matrix('both', 'plus'), false))];
    },
  },
  {
    name: 'topologicalSort',
    description: 'Orders the nodes so that every relationship points forward; a cycle is an error.',
    options: DIRECTED,
    columns: [...NODE_COLUMNS, 'position'],
    *run(call) {
      const scope = yield* call.select();
      const a = scope.subgraph.matrix(call.options.direction ?? 'out', 'pair');
      const order = yield* topologicalOrder(a);
      if (order.length < scope.size) {
        const cycle = (yield* findCycle(a, true)).slice(0, 10);
        const names = cycle.map((index) => formatValue(scope.name(index) ?? scope.id(index)));
        const suggestion = 'algo.stronglyConnectedComponents finds the nodes of every cycle.';
        throw call.refuse('types', `there is a cycle through ${names.join(', ')}`, suggestion);
      }
      yield* chunked(order.entries(), ([position, index]) => scope.row(index, position));
    },
  },
  {
    name: 'minimumSpanningTree',
    description: 'The relationships of least total weight that keep each component joined.',
    leading: ['weight'],
    options: [...UNDIRECTED, 'defaultWeight'],
    columns: ['source', 'target', 'relationship', 'weight'],
    *run(call) {
      const scope = yield* call.select();
      const { graph } = scope;
      const a = scope.subgraph.matrix('both', 'min');
      yield* chunked(yield* minimumSpanningForest(a), ({ from, to, weight }) => {
        const relationship = scope.relationship(a, 'both', from, to);
        const start = new NodeRef(graph, graph.relationships.start(relationship.id));
        const end = new NodeRef(graph, graph.relationships.end(relationship.id));
        return [start, end, relationship, float(weight)];
      });
    },
  },
];
