import { CONFIDENCE, confidenceOf, type Task, valueAt } from '../../../algebra/index.ts';
import {
  betweenness,
  type Convergence,
  closeness,
  eigenvector,
  type Iterated,
  pageRank,
  seededRandom,
  shuffled,
} from '../../../algorithms/index.ts';
import { float } from '../../../core/index.ts';
import { type Algorithm, DIRECTED, WEIGHT } from './algorithm.ts';
import type { Call } from './call.ts';
import { NODE_COLUMNS, type Scope, sortedBy } from './scope.ts';

const ITERATIONS_TO_CONVERGE = 1000;

function* highestFirst(scope: Scope, scores: Float64Array) {
  yield* scope.rows((index) => [float(scores[index])], yield* sortedBy(scores, 'falling'));
}

function settled(call: Call, { tolerance }: Convergence, result: Iterated): Float64Array {
  if (tolerance > 0 && !result.converged) {
    call.context.warn(`${call.name} had not converged after ${result.iterations} iterations`);
  }
  return result.values;
}

/** `preference` says how much the walker likes to jump to each node. */
function* ranks(call: Call, scope: Scope, preference?: Float64Array): Task<Float64Array> {
  const { direction = 'out', damping = 0.85, tolerance = 0 } = call.options;
  const { maxIterations = tolerance > 0 ? ITERATIONS_TO_CONVERGE : 20 } = call.options;
  call.weights(scope, 'not negative');
  const a = scope.subgraph.matrix(direction, 'plus');
  const total = preference?.reduce((sum, each) => sum + each, 0);
  const teleport = total ? preference?.map((each) => each / total) : undefined;
  const options = { damping, maxIterations, tolerance, teleport };
  const steps = a.count * Math.min(maxIterations, 100);
  return settled(call, options, yield* call.compute(steps, (on) => pageRank(on, a, options)));
}

function chosenSources(call: Call, scope: Scope): Float64Array | undefined {
  const { sources } = call.options;
  if (!sources) return undefined;
  if (sources.length === 0) throw call.refuse('sources', 'sources must name at least one node');
  const chosen = new Float64Array(scope.size);
  for (const source of sources) chosen[call.locate(scope, 'sources', source)] = 1;
  return chosen;
}

export const CENTRALITY: readonly Algorithm[] = [
  {
    name: 'pageRank',
    description: 'Ranks nodes by how often a random walk visits them; the ranks sum to 1.',
    leading: ['maxIterations', 'damping'],
    options: [...DIRECTED, ...WEIGHT, 'tolerance', 'sources'],
    columns: [...NODE_COLUMNS, 'labels', 'score', 'rank'],
    gpu: true,
    *run(call) {
      const scope = yield* call.select();
      const scores = yield* ranks(call, scope, chosenSources(call, scope));
      yield* scope.rows(
        (at) => [call.graph.nodes.tags(scope.id(at)), float(scores[at]), float(scores[at])],
        yield* sortedBy(scores, 'falling'),
      );
    },
  },
  {
    name: 'confidencePageRank',
    description: 'PageRank that follows relationships, and jumps to nodes, by their confidence.',
    leading: ['maxIterations', 'damping'],
    options: [...DIRECTED, 'tolerance'],
    columns: [...NODE_COLUMNS, 'confidence', 'score', 'rank'],
    gpu: true,
    *run(call) {
      const { graph } = call;
      const scope = yield* call.select({ weight: CONFIDENCE });
      const { ids } = scope.subgraph.nodes;
      const confidences = Float64Array.from(ids, (id) => confidenceOf(graph, graph.nodes, id));
      const preference = confidences.map((each) => Math.min(Math.max(each, 0), 1) || 0);
      const scores = yield* ranks(call, scope, preference);
      yield* scope.rows(
        (at) => [float(confidences[at]), float(scores[at]), float(scores[at])],
        yield* sortedBy(scores, 'falling'),
      );
    },
  },
  {
    name: 'betweenness',
    description: 'Scores nodes by the share of shortest paths that pass through them.',
    options: [...DIRECTED, ...WEIGHT, 'normalized', 'samples', 'seed'],
    columns: [...NODE_COLUMNS, 'betweenness'],
    *run(call) {
      const { direction = 'out', normalized = true, samples, seed = 0 } = call.options;
      const scope = yield* call.select();
      const { size } = scope;
      call.weights(scope, 'positive');
      const sources = shuffled(size, seededRandom(seed)).slice(0, samples).sort();
      const totals = yield* betweenness(scope.subgraph.matrix(direction, 'min'), sources);
      // Undirected, each path is met from both its ends.
      const whole = normalized ? (size - 1) * (size - 2) || 1 : direction === 'both' ? 2 : 1;
      const scores = totals.map((total) => (total * (size / sources.length)) / whole);
      yield* highestFirst(scope, scores);
    },
  },
  {
    name: 'closeness',
    description: 'Scores nodes by how short the paths from all others to them are.',
    options: [...DIRECTED, ...WEIGHT],
    columns: [...NODE_COLUMNS, 'closeness'],
    *run(call) {
      const scope = yield* call.select();
      call.weights(scope, 'not negative');
      const a = scope.subgraph.matrix(call.options.direction ?? 'out', 'min');
      yield* highestFirst(scope, yield* closeness(a));
    },
  },
  {
    name: 'degreeCentrality',
    description: "Each node's number of relationships, over the number of other nodes.",
    options: [...DIRECTED, ...WEIGHT],
    columns: [...NODE_COLUMNS, 'centrality', 'degree'],
    *run(call) {
      const { direction = 'both', weight } = call.options;
      const scope = yield* call.select();
      const { edges } = scope.subgraph;
      const degrees = new Float64Array(scope.size);
      for (let node = 0; node < scope.size; node++) {
        for (let at = edges.offsets[node]; at < edges.offsets[node + 1]; at++) {
          if (direction !== 'in') degrees[node] += valueAt(edges, at);
          if (direction !== 'out') degrees[edges.indices[at]] += valueAt(edges, at);
        }
      }
      const others = Math.max(scope.size - 1, 1);
      yield* scope.rows(
        (at) => [float(degrees[at] / others), weight ? float(degrees[at]) : degrees[at]],
        yield* sortedBy(degrees, 'falling'),
      );
    },
  },
  {
    name: 'eigenvector',
    description: 'Scores nodes by the scores of the nodes that point at them.',
    leading: ['maxIterations'],
    options: [...DIRECTED, ...WEIGHT, 'tolerance'],
    columns: [...NODE_COLUMNS, 'score'],
    gpu: true,
    *run(call) {
      const { direction = 'out', tolerance = 1e-9 } = call.options;
      const options = {
        tolerance,
        maxIterations: call.options.maxIterations ?? ITERATIONS_TO_CONVERGE,
      };
      const scope = yield* call.select();
      call.weights(scope, 'not negative');
      const a = scope.subgraph.matrix(direction, 'plus');
      const steps = a.count * Math.min(options.maxIterations, 100);
      const result = yield* call.compute(steps, (backend) => eigenvector(backend, a, options));
      yield* highestFirst(scope, settled(call, options, result));
    },
  },
];
