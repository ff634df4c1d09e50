import type { ValueMap } from '../../core/index.ts';
import { KEY, PRESENT, STATE_CELL, type Store, type View } from '../../store/index.ts';
import { checkOptionNames } from '../options.ts';
import type { World } from '../world.ts';
import { differingKeys, type StoredProperties, storedNode } from './element.ts';

export interface Version {
  readonly seq: number;
  /** The world clock then; null if it had not started. */
  readonly clockMs: number | null;
  /** The properties that differ from the version before. */
  readonly keys: readonly string[];
  /** Null from the seq at which the entity went. */
  readonly properties: StoredProperties | null;
}

export interface HistoryOptions {
  /** Default: the oldest seq retained. If the entity existed then, that is the first version. */
  readonly fromSeq?: number;
  /** Default: the present. */
  readonly toSeq?: number;
}

/** The journal is searched this many seqs at a time, between which a query can pause. */
const STRIDE_SEQS = 2000;

/** The seqs in a range that wrote to any node that has had this `id` within it. */
function candidateSeqs(store: Store, id: string, from: number, to: number, known?: number) {
  const { nodes, journal } = store;
  const suspects = new Set(known === undefined ? [] : [known]);
  store.seqsWriting(from, to, (kind, node, cell, entry) => {
    if (kind !== 'node' || (cell !== STATE_CELL && cell !== KEY.id)) return false;
    const values = [entry, entry + 1, PRESENT].map((offset) => nodes.cell(node, KEY.id, offset));
    if (values.includes(id) || journal.value(entry) === id) suspects.add(node);
    return false;
  });
  return store.seqsWriting(from, to, (kind, node) => kind === 'node' && suspects.has(node));
}

/** An entity's versions, oldest first, a few at a time, and undefined wherever it only pauses. */
export function* versionsOf(
  world: World,
  label: string,
  id: string,
  options: HistoryOptions,
): Generator<Version[] | undefined> {
  const { fromSeq = world.past.earliestSeq, toSeq = world.graph.seq } = options;
  checkOptionNames(options, ['fromSeq', 'toSeq']);
  world.past.checkSeq(toSeq);
  world.past.checkSeq(fromSeq);
  if (fromSeq > toSeq) return;
  let node: number | undefined;
  let previous: ValueMap = new Map();
  const versionAt = (graph: View): Version[] => {
    [node] = graph.nodes.find(graph.names.tags.intern(label), [KEY.id], [id]);
    const stored = node === undefined ? new Map() : graph.nodes.storedProperties(node);
    const keys = differingKeys(previous, stored);
    previous = stored;
    if (keys.length === 0) return [];
    const clockMs = Number.isFinite(graph.clockUs) ? graph.clockUs / 1000 : null;
    const properties = node === undefined ? null : storedNode(graph, node).properties;
    return [{ seq: graph.seq, clockMs, keys, properties }];
  };

  yield versionAt(yield* world.past.at({ seq: fromSeq }));
  for (let from = fromSeq; from < toSeq; ) {
    const store = yield* world.past.covering(from, toSeq);
    const to = Math.min(toSeq, store.seq, from + STRIDE_SEQS);
    yield candidateSeqs(store, id, from, to, node).flatMap((seq) =>
      versionAt(store.at(seq) as View),
    );
    from = to;
  }
}
