import { confidenceOf, type Task } from '../../../algebra/index.ts';
import { Best, separation } from '../../../algorithms/index.ts';
import { ANY_TAG, type Graph, type Point } from '../../../core/index.ts';
import { ANYWHERE, areasAround, isBounded, spatialIndex } from '../../../search/index.ts';
import type { Call } from './call.ts';
import { positionOf, positionsOf } from './positions.ts';

export interface Near {
  readonly id: number;
  readonly distance: number;
}

/** Each new size of circle makes the index sort all nodes into another grid, so there are few. */
const GROWTH = 4;
const MAX_CIRCLES = 6;
const MAX_REACH = 2 ** 30;
const MAX_CANDIDATES = 4096;

function nearestOf(call: Call, ids: ArrayLike<number>, points: readonly (Point | undefined)[]) {
  const { limit = 10, radius = Number.MAX_VALUE } = call.options;
  const origin = call.required('point');
  const best = new Best<number>(limit);
  points.forEach((point, at) => {
    const distance = point ? separation(origin, point) : Number.NaN;
    if (distance <= radius) best.offer(ids[at], -distance);
  });
  return best.ranked().map(({ item, score }): Near => ({ id: item, distance: -score }));
}

/** Looks in widening circles. Undefined where a scan will do better. */
function* byIndex(call: Call): Task<Near[] | undefined> {
  const { graph, options } = call;
  const { labels, position, limit = 10, radius = Number.MAX_VALUE, minConfidence = 0 } = options;
  const tag = labels ? graph.names.tags.find(labels[0]) : ANY_TAG;
  if (tag === undefined || limit === 0 || (labels && labels.length !== 1)) return undefined;
  const index = spatialIndex(graph.names, tag, JSON.stringify({ position }));
  const locate = (within: Graph, id: number) => {
    const point = positionOf(within, id, position);
    const isOffMap = point?.geodetic && (Math.abs(point.x) > 180 || Math.abs(point.y) > 90);
    return isOffMap ? ANYWHERE : point;
  };
  if (!(yield* index.prepare(graph, locate, 1))) return undefined;
  const workBefore = index.work;
  const remember = (reach: number) => {
    index.reach = Math.min(Math.max(reach, 1 / MAX_REACH), MAX_REACH);
  };
  for (let circles = 0; circles < MAX_CIRCLES; circles++) {
    const { reach } = index;
    const areas = areasAround(call.required('point'), reach);
    if (!areas?.every(isBounded)) return undefined;
    const all = index.within(areas);
    if (all.length > MAX_CANDIDATES) {
      remember(reach / GROWTH);
      return undefined;
    }
    const ids = all.filter((id) => confidenceOf(graph, graph.nodes, id) >= minConfidence);
    const points = ids.map((id) => positionOf(graph, id, position));
    const nearest = nearestOf(call, ids, points);
    const farthest = nearest.at(limit - 1)?.distance ?? radius;
    if (farthest > reach) {
      remember(reach * GROWTH);
      continue;
    }
    if (farthest > 0 && farthest * GROWTH < reach) remember(reach / GROWTH);
    call.context.note(`spatial index, ${index.work - workBefore} nodes examined`);
    return nearest;
  }
  return undefined;
}

/** Nearest first; of equal distances, the lower id. */
export function* nearestNodes(call: Call): Task<Near[]> {
  call.required('point');
  call.checkNames();
  const found = yield* byIndex(call);
  if (found) return found;
  const { ids } = (yield* call.select({ types: [] })).subgraph.nodes;
  return nearestOf(call, ids, yield* positionsOf(call.graph, ids, call.options.position));
}
