import { apply, CONFIDENCE, type Matrix, type Task } from '../../../algebra/index.ts';
import {
  breadthFirst,
  maxFlow,
  separation,
  shortestDistances,
  Traversal,
} from '../../../algorithms/index.ts';
import { float, numberOf, Point } from '../../../core/index.ts';
import { type Algorithm, DIRECTED } from './algorithm.ts';
import type { Call } from './call.ts';
import { chunked, NODE_COLUMNS, type Scope, sortedBy } from './scope.ts';

/** About how often Bellman-Ford reads each entry. */
const RELAXATIONS = 5;

function endsOf(call: Call, scope: Scope): number[] {
  return (['source', 'target'] as const).map((end) => call.locate(scope, end, call.required(end)));
}

function weightsAlong(a: Matrix, nodes: number[]): number[] {
  return nodes.slice(1).map((to, at) => a.get(nodes[at], to) as number);
}

/** From a node property: a number as it stands, or a point's distance to the target's point. */
function estimator(call: Call, scope: Scope, target: number) {
  const { heuristic } = call.options;
  if (heuristic === undefined) return undefined;
  const goal = scope.property(target, heuristic);
  return (node: number): number => {
    const value = scope.property(node, heuristic);
    if (value === null || node === target) return 0;
    const placed = value instanceof Point && goal instanceof Point;
    const estimate = placed ? separation(value, goal) : numberOf(value);
    if (estimate !== undefined && Number.isFinite(estimate)) return estimate;
    const demand = "a finite number, or a point like the target's";
    throw call.refuse('heuristic', `'${heuristic}' of node ${scope.id(node)} must be ${demand}`);
  };
}

function* shortestPath(call: Call) {
  const { direction = 'out' } = call.options;
  const scope = yield* call.select();
  call.weights(scope, 'not negative');
  const [source, target] = endsOf(call, scope);
  const a = scope.subgraph.matrix(direction, 'min');
  const estimate = estimator(call, scope, target);
  const nodes = yield* Traversal.path(a, source, { target, estimate });
  if (!nodes) return;
  const distance = weightsAlong(a, nodes).reduce((sum, weight) => sum + weight, 0);
  yield [[scope.path(a, direction, nodes), float(distance)]];
}

function distancesFrom(call: Call, a: Matrix, source: number): Task<Float64Array> {
  return call.compute(a.count * RELAXATIONS, (backend) => shortestDistances(backend, a, source));
}

/** The greatest product of confidences is the least sum of these. No path crosses a confidence of 0. */
function surprise(confidences: Matrix): Matrix {
  return apply(confidences, (each) => (each > 0 ? Math.abs(Math.log(each)) : undefined));
}

export const PATHS: readonly Algorithm[] = [
  {
    name: 'bfs',
    description: 'The nodes that a source reaches, with the number of hops to each.',
    leading: ['source'],
    options: [...DIRECTED, 'maxDepth'],
    columns: [...NODE_COLUMNS, 'depth'],
    gpu: true,
    *run(call) {
      const { direction = 'out', maxDepth } = call.options;
      const scope = yield* call.select();
      const source = call.locate(scope, 'source', call.required('source'));
      const a = scope.subgraph.simple(direction);
      const depths = yield* call.compute(a.count, (on) => breadthFirst(on, a, source, maxDepth));
      yield* scope.rows((index) => [depths[index]], yield* sortedBy(depths, 'rising'));
    },
  },
  {
    name: 'sssp',
    description: 'The least total weight from a source to each node; weights may be negative.',
    leading: ['source', 'weight'],
    options: [...DIRECTED, 'defaultWeight'],
    columns: [...NODE_COLUMNS, 'distance'],
    gpu: true,
    *run(call) {
      const scope = yield* call.select();
      const source = call.locate(scope, 'source', call.required('source'));
      const a = scope.subgraph.matrix(call.options.direction ?? 'out', 'min');
      const distances = yield* distancesFrom(call, a, source);
      yield* scope.rows((index) => [float(distances[index])], yield* sortedBy(distances, 'rising'));
    },
  },
  {
    name: 'dijkstra',
    description: 'The path of least total weight between two nodes.',
    leading: ['source', 'target', 'weight'],
    options: [...DIRECTED, 'defaultWeight'],
    columns: ['path', 'distance'],
    run: shortestPath,
  },
  {
    name: 'astar',
    description: 'As dijkstra, guided by a node property that underestimates what remains.',
    leading: ['source', 'target', 'weight', 'heuristic'],
    options: [...DIRECTED, 'defaultWeight'],
    columns: ['path', 'distance'],
    run: shortestPath,
  },
  {
    name: 'confidencePath',
    description: 'The path whose relationships have the greatest product of decayed confidences.',
    leading: ['source', 'target'],
    options: DIRECTED,
    columns: ['path', 'confidence', 'cost', 'length'],
    *run(call) {
      const { direction = 'out' } = call.options;
      const scope = yield* call.select({ weight: CONFIDENCE });
      call.weights(scope, 'confidence');
      const [source, target] = endsOf(call, scope);
      const a = scope.subgraph.matrix(direction, 'max');
      const costs = a.cached(surprise);
      const nodes = yield* Traversal.path(costs, source, { target });
      if (!nodes) return;
      const confidence = weightsAlong(a, nodes).reduce((product, each) => product * each, 1);
      const cost = weightsAlong(costs, nodes).reduce((sum, each) => sum + each, 0);
      yield [[scope.path(a, direction, nodes), float(confidence), float(cost), nodes.length - 1]];
    },
  },
  {
    name: 'allPairsShortestPath',
    description: 'The least total weight from each node to each other that it reaches.',
    leading: ['weight'],
    options: [...DIRECTED, 'defaultWeight'],
    columns: ['source', 'target', 'distance'],
    gpu: true,
    *run(call) {
      const scope = yield* call.select();
      const a = scope.subgraph.matrix(call.options.direction ?? 'out', 'min');
      for (let source = 0; source < scope.size; source++) {
        const distances = yield* distancesFrom(call, a, source);
        const targets = (yield* sortedBy(distances, 'rising')).filter(
          (target) => target !== source,
        );
        const from = scope.node(source);
        yield* chunked(targets, (to) => [from, scope.node(to), float(distances[to])]);
      }
    },
  },
  {
    name: 'maxFlow',
    description: 'The most that can flow between two nodes, with weights as capacities.',
    leading: ['source', 'target', 'weight'],
    options: [...DIRECTED, 'defaultWeight'],
    columns: ['maxFlow', 'source', 'sink'],
    *run(call) {
      const scope = yield* call.select();
      call.weights(scope, 'not negative');
      const [source, sink] = endsOf(call, scope);
      if (source === sink) throw call.refuse('target', 'the source and the target must differ');
      const a = scope.subgraph.matrix(call.options.direction ?? 'out', 'plus');
      yield [[float(yield* maxFlow(a, source, sink)), scope.node(source), scope.node(sink)]];
    },
  },
];
