import type { Task } from '../../../algebra/index.ts';
import {
  dbscan,
  matchTracks,
  Proximity,
  range,
  type Sightings,
  similarRows,
} from '../../../algorithms/index.ts';
import { float, type Graph, numberOf } from '../../../core/index.ts';
import { type Algorithm, DIRECTED } from './algorithm.ts';
import type { Call } from './call.ts';
import { type Near, nearestNodes } from './nearest-nodes.ts';
import { positionsOf } from './positions.ts';
import { chunked, NODE_COLUMNS, nodeCells, type Scope } from './scope.ts';

const PAIR_COLUMNS = ['nodeId1', 'nodeId2', 'node1', 'node2', 'similarity'];
const NODES_ONLY = { types: [] };
const MAX_SAMPLES = 1000;
/** How far before the earliest of the tracks' last reports a window starts, unless told. */
const LEAD_IN_MS = 10_000;

function pairRow(scope: Scope, one: number, other: number, similarity: number) {
  return [scope.id(one), scope.id(other), scope.node(one), scope.node(other), float(similarity)];
}

function* placed(call: Call) {
  const scope = yield* call.select(NODES_ONLY);
  const points = yield* positionsOf(call.graph, scope.subgraph.nodes.ids, call.options.position);
  return { scope, points };
}

function* sightingsIn(graph: Graph, ids: Int32Array, call: Call): Task<Sightings> {
  const key = graph.names.keys.intern('_timestamp_ms');
  const points = yield* positionsOf(graph, ids, call.options.position);
  const timeOf = (id: number, at: number) =>
    (points[at] && numberOf(graph.nodes.property(id, key))) ?? Number.NaN;
  return { points, timesMs: Float64Array.from(ids, timeOf) };
}

/** Evenly spaced in event time, and ending with the graph of the call. */
function* sightingsOverTime(call: Call, ids: Int32Array): Task<Sightings[]> {
  const { samples = 10, windowMs } = call.options;
  if (samples > MAX_SAMPLES) throw call.refuse('samples', `samples must be at most ${MAX_SAMPLES}`);
  const last = yield* sightingsIn(call.graph, ids, call);
  const timesMs = last.timesMs.filter((time) => !Number.isNaN(time)).sort();
  const endMs = timesMs[timesMs.length - 1];
  const spanMs = windowMs ?? endMs - timesMs[0] + LEAD_IN_MS;
  const moments: Sightings[] = [];
  for (let back = samples - 1; back > 0 && timesMs.length > 0; back--) {
    const timeUs = Math.round((endMs - (spanMs * back) / samples) * 1000);
    const graph = yield* call.context.at({ seq: call.graph.seq, timeUs });
    moments.push(yield* sightingsIn(graph, ids, call));
    yield;
  }
  return [...moments, last];
}

export const SIMILARITY: readonly Algorithm[] = [
  {
    name: 'nodeSimilarity',
    description: 'The pairs of nodes that share most of their neighbours, by the Jaccard index.',
    leading: ['limit'],
    options: [...DIRECTED, 'minSimilarity'],
    columns: PAIR_COLUMNS,
    *run(call) {
      const { direction = 'both', limit = 20, minSimilarity = 0 } = call.options;
      const scope = yield* call.select();
      const pairs = yield* similarRows(scope.subgraph.simple(direction), limit, minSimilarity);
      yield* chunked(pairs, ({ one, other, similarity }) => pairRow(scope, one, other, similarity));
    },
  },
  {
    name: 'nearestNodes',
    description: 'The nodes nearest to a point, nearest first.',
    leading: ['point', 'labels', 'limit'],
    options: ['radius', 'position'],
    columns: [...NODE_COLUMNS, 'distance'],
    *run(call) {
      const rowOf = ({ id, distance }: Near) => [...nodeCells(call.liveGraph, id), float(distance)];
      yield* chunked(yield* nearestNodes(call), rowOf);
    },
  },
  {
    name: 'dbscan',
    description: 'Clusters nodes by the density of their positions; noise has no cluster.',
    leading: ['radius', 'minPoints'],
    options: ['position'],
    columns: [...NODE_COLUMNS, 'cluster', 'core'],
    *run(call) {
      const radius = call.required('radius');
      const { scope, points } = yield* placed(call);
      const { minPoints = 3 } = call.options;
      const { clusters, core } = yield* dbscan(new Proximity(points, radius), minPoints);
      yield* scope.rows(
        (index) => [clusters[index] < 0 ? null : clusters[index], core[index] === 1],
        range(scope.size).filter((index) => points[index]),
      );
    },
  },
  {
    name: 'entityResolution',
    description: 'The pairs of tracks that are probably one thing, since they move together.',
    leading: ['radius'],
    options: ['windowMs', 'samples', 'toleranceMs', 'minSimilarity', 'position'],
    columns: [...PAIR_COLUMNS, 'distance', 'samples'],
    *run(call) {
      const { radius = 1, toleranceMs = 1000, minSimilarity = 0.8 } = call.options;
      const scope = yield* call.select(NODES_ONLY);
      const moments = yield* sightingsOverTime(call, scope.subgraph.nodes.ids);
      const matches = (yield* matchTracks(moments, { radius, toleranceMs }))
        .filter(({ similarity }) => similarity >= minSimilarity)
        .sort((a, b) => b.similarity - a.similarity || a.meanDistance - b.meanDistance);
      yield* chunked(matches, ({ one, other, similarity, meanDistance, samples }) => [
        ...pairRow(scope, one, other, similarity),
        float(meanDistance),
        samples,
      ]);
    },
  },
];
