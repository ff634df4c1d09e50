import { confidenceOf, Pace, type Task } from '../../../algebra/index.ts';
import {
  ANY_TAG,
  float,
  Heap,
  NodeRef,
  OrreryError,
  Path,
  RelationshipRef,
  type Value,
} from '../../../core/index.ts';
import { anyWordOf, vectorOf, vectorSettings } from '../../../search/index.ts';
import type { Row } from '../../context.ts';
import { property } from '../../functions/index.ts';
import { type Algorithm, cpuOnly, DIRECTED } from '../algorithms/algorithm.ts';
import type { Call } from '../algorithms/call.ts';
import { chunked, NODE_COLUMNS, nodeCells } from '../algorithms/scope.ts';
import { byScore, filterOf, type Hit, type Index, indexesFor, namedIndex } from './indexes.ts';
import { searchText } from './texts.ts';
import { searchVectors } from './vectors.ts';

/** What each hop leaves of a score. */
const HOP_FACTOR = 0.5;
const STEPS_PER_HOP = 500;

/** A way from a seed to a node. */
interface Trail extends Hit {
  readonly hops: number;
  /** Of all its nodes and relationships together. */
  readonly confidence: number;
  readonly last?: { readonly relationship: number; readonly from: Trail };
}

function indexesOf(call: Call, method: Index['method']): Index[] {
  if (call.options.index !== undefined) return [namedIndex(call, [method], 'node')];
  return indexesFor(call, [method]).filter(({ element }) => element === 'node');
}

function* matches(call: Call, limit: number): Task<Hit[][]> {
  const query = call.required('query');
  const vector = typeof query === 'string' ? vectorOf(query) : query;
  const found: Hit[][] = [];
  if (!vector) {
    if (call.options.backend === 'webgpu') throw cpuOnly(`${call.name} by words`);
    const indexes = indexesOf(call, 'fulltext');
    const words = anyWordOf(query as string);
    for (const index of indexes.length > 0 ? indexes : [undefined]) {
      found.push((yield* searchText(call, index, words)).slice(0, limit));
    }
    return found;
  }
  const indexes = indexesOf(call, 'vector');
  if (indexes.length === 0) {
    throw new OrreryError('INDEX_NOT_FOUND', `${call.name}: there is no vector index of nodes`, {
      suggestion: 'Declare one with CREATE VECTOR INDEX, or search by words.',
    });
  }
  const fitting = indexes.filter((each) => vectorSettings(each).dimensions === vector.length);
  for (const index of fitting.length > 0 ? fitting : indexes) {
    found.push(yield* searchVectors(call, index, vector, limit));
  }
  return found;
}

/** The best matches of all indexes, each scored as a share of the very best. */
function* seedsOf(call: Call): Task<Hit[]> {
  const { seeds: limit = 5 } = call.options;
  const hits = (yield* matches(call, limit)).flat().sort(byScore);
  const seeds = new Map<number, Hit>();
  for (const { id, score } of hits) {
    if (seeds.size === limit || score <= 0) break;
    if (!seeds.has(id)) seeds.set(id, { id, score: score / hits[0].score });
  }
  return [...seeds.values()];
}

/** The best trail to each of the best nodes. No hop raises a score, so they come out in order. */
function* spread(call: Call, seeds: readonly Hit[]): Task<Trail[]> {
  const { graph, options } = call;
  const { nodes, relationships, names } = graph;
  const { limit = 20, maxDepth = 2, direction = 'both', minConfidence = 0 } = options;
  const types = options.types?.flatMap((name) => names.tags.find(name) ?? []) ?? [ANY_TAG];
  const admits = filterOf(call, 'node');
  const sureness = (elements: typeof nodes, id: number) =>
    Math.min(Math.max(confidenceOf(graph, elements, id), 0), 1);
  const open = new Heap<Trail>();
  for (const { id, score } of seeds) {
    const confidence = sureness(nodes, id);
    open.push(-score * confidence, { id, score: score * confidence, hops: 0, confidence });
  }
  const best: Trail[] = [];
  /** A weaker trail to a node still counts if it is shorter, since it can go on farther. */
  const fewestHops = new Map<number, number>();
  const isNews = (id: number, hops: number) => hops < (fewestHops.get(id) ?? maxDepth + 1);
  const pace = new Pace();
  while (open.size > 0 && best.length < limit) {
    const from = open.pop();
    if (!isNews(from.id, from.hops)) continue;
    if (!fewestHops.has(from.id)) best.push(from);
    fewestHops.set(from.id, from.hops);
    const hops = from.hops + 1;
    if (hops > maxDepth) continue;
    for (const way of direction === 'both' ? (['out', 'in'] as const) : [direction]) {
      for (const relationship of types.flatMap((type) => relationships.of(from.id, way, type))) {
        if (pace.due(STEPS_PER_HOP)) yield;
        const id = relationships[way === 'out' ? 'end' : 'start'](relationship);
        const link = sureness(relationships, relationship);
        if (link < minConfidence || !isNews(id, hops) || admits?.(id) === false) continue;
        const factor = link * sureness(nodes, id);
        const [score, confidence] = [from.score * factor * HOP_FACTOR, from.confidence * factor];
        open.push(-score, { id, score, hops, confidence, last: { relationship, from } });
      }
    }
  }
  return best.sort(byScore);
}

function rowOf({ liveGraph, graph }: Call, trail: Trail): Row {
  const nodeIds = [trail.id];
  const relationshipIds: number[] = [];
  for (let { last } = trail; last; { last } = last.from) {
    nodeIds.unshift(last.from.id);
    relationshipIds.unshift(last.relationship);
  }
  const elements = nodeIds.flatMap((id, at) => [
    ...(at > 0 ? [new RelationshipRef(graph, relationshipIds[at - 1])] : []),
    new NodeRef(graph, id),
  ]);
  const sources = new Set<Value>(elements.map((element) => property(element, '_source')));
  return [
    ...nodeCells(liveGraph, trail.id),
    graph.nodes.tags(trail.id),
    float(trail.score),
    trail.hops,
    float(trail.confidence),
    property(new NodeRef(graph, trail.id), '_observation_class'),
    [...sources].filter((source) => source !== null),
    new Path(
      nodeIds.map((id) => new NodeRef(liveGraph, id)),
      relationshipIds.map((id) => new RelationshipRef(liveGraph, id)),
    ),
  ];
}

export const GRAPH_RAG: Algorithm = {
  name: 'graphRAG',
  description: 'Nodes that match words or a vector, and their neighbours, ranked by confidence.',
  leading: ['query'],
  options: [...DIRECTED, 'index', 'seeds', 'maxDepth', 'limit', 'exact'],
  columns: [
    ...NODE_COLUMNS,
    'labels',
    'score',
    'hops',
    'confidence',
    'observation_class',
    'sources',
    'path',
  ],
  gpu: true,
  *run(call) {
    const trails = yield* spread(call, yield* seedsOf(call));
    yield* chunked(trails, (trail) => rowOf(call, trail));
  },
};
