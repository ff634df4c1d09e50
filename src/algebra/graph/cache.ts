import { type Changes, type Graph, type Names, numberOf } from '../../core/index.ts';
import { Pace, type Task } from '../task.ts';
import { READ_STEPS, writeRows } from './rows.ts';
import { fades, type Selection, Selector } from './selection.ts';
import { NodeIndex, type Subgraph } from './subgraph.ts';

/** For each database; the least recently used makes way. */
const MAX_SELECTIONS = 8;

interface Cached {
  /** Holds the pinned graph that the subgraph is true of. */
  readonly selector: Selector;
  readonly subgraph: Subgraph;
}

const caches = new WeakMap<Names, Map<string, Cached>>();

/**
 * The selected part of a graph, present or past. The last answer for each selection is kept, and
 * the next reads from the graph only the rows that were written in between. When no write bears on
 * the selection the answer is the same object, with all that was derived from it.
 */
export function* subgraphOf(graph: Graph, selection: Selection): Task<Subgraph> {
  const { labels, types, weight, defaultWeight, minConfidence } = selection;
  const key = JSON.stringify([labels, types, weight, defaultWeight, minConfidence]);
  const cache = caches.get(graph.names) ?? new Map<string, Cached>();
  caches.set(graph.names, cache);

  const selector = new Selector(graph.pin(), selection);
  const cached = cache.get(key);
  const changes = cached && changesBetween(cached.selector.graph, selector);
  const subgraph =
    cached && changes
      ? yield* follow(cached, selector, changes)
      : yield* writeRows(selector, new NodeIndex(selector.nodeIds()));

  cache.delete(key);
  cache.set(key, { selector, subgraph });
  if (cache.size > MAX_SELECTIONS) cache.delete([...cache.keys()][0]);
  return subgraph;
}

/** Undefined when everything must be read again, as after decay, which touches every element. */
function changesBetween(before: Graph, { graph, selection }: Selector): Changes | undefined {
  const sameDecay = before.clockUs === graph.clockUs && before.catalog === graph.catalog;
  if (!sameDecay && (fades(selection, before) || fades(selection, graph))) return undefined;
  return graph.changesSince(before);
}

function* follow({ selector: before, subgraph }: Cached, now: Selector, changes: Changes) {
  const pace = new Pace();
  const stale = new Set<number>();
  const joined: number[] = [];
  const left = new Set<number>();

  for (const id of changes.nodes.keys()) {
    if (pace.due(READ_STEPS)) yield;
    const selected = now.hasNode(id);
    if (selected === subgraph.nodes.indexOf(id) >= 0) continue;
    if (selected) {
      joined.push(id);
      for (const relationship of now.relationshipsOf(id, 'in')) {
        stale.add(now.graph.relationships.start(relationship));
      }
    } else {
      left.add(id);
    }
  }

  for (const id of changes.relationships.keys()) {
    if (pace.due(READ_STEPS)) yield;
    const was = before.hasRelationship(id);
    const is = now.hasRelationship(id);
    if (was === is && (!is || sameWeight(before, now, id))) continue;
    const start = (is ? now : before).graph.relationships.start(id);
    if (subgraph.nodes.indexOf(start) >= 0) stale.add(start);
  }

  const sameNodes = joined.length === 0 && left.size === 0;
  if (sameNodes && stale.size === 0) return subgraph;
  const nodes = sameNodes ? subgraph.nodes : renumbered(subgraph.nodes, joined, left);
  return yield* writeRows(now, nodes, { subgraph, stale });
}

function sameWeight(before: Selector, now: Selector, id: number): boolean {
  const was = before.storedWeight(id);
  const is = now.storedWeight(id);
  return was === is || (numberOf(was) ?? Number.NaN) === numberOf(is);
}

function renumbered(nodes: NodeIndex, joined: number[], left: Set<number>): NodeIndex {
  const kept = left.size === 0 ? nodes.ids : nodes.ids.filter((id) => !left.has(id));
  const ids = new Int32Array(kept.length + joined.length);
  ids.set(kept);
  ids.set(joined, kept.length);
  return new NodeIndex(ids.sort());
}
