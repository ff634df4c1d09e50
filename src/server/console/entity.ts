import { ANY_TAG, type Graph, OrreryError, toJs } from '../../core/index.ts';
import type { Database, Reason } from '../../database/index.ts';
import { KEY } from '../../store/index.ts';
import type { EntityReport, TrackPoint } from './protocol.ts';
import { numberOf } from './scene-reader.ts';

const TRACK_POINTS = 240;
/** A track looks back far enough for each node to have had about this many reports. */
const TRACK_SEQS_PER_NODE = 1500;
const MAX_TRACK_SEQS = 300_000;

/** An entity by its label and id, or any other node by its number. */
export type Subject = { readonly label: string; readonly id: string } | { readonly node: number };

function find(graph: Graph, subject: Subject): number | undefined {
  if ('node' in subject) return graph.nodes.exists(subject.node) ? subject.node : undefined;
  const { nodes, names } = graph;
  if (!nodes.knownTags().includes(subject.label)) return undefined;
  return nodes.find(names.tags.intern(subject.label), [KEY.id], [subject.id])[0];
}

/** The last seq at which nothing later than an event time was known of the entity. */
function seqAtTime(database: Database, subject: Subject, timeMs: number): number {
  const endures = find(database.graph, subject) !== undefined;
  let [low, high] = [database.world.past.earliestSeq, database.seq];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const { graph } = database.at(middle);
    const node = find(graph, subject);
    const isLater =
      node === undefined
        ? !endures && graph.clockUs > timeMs * 1000
        : numberOf(graph.nodes.property(node, KEY._timestamp_ms)) > timeMs;
    if (isLater) high = middle - 1;
    else low = middle;
  }
  return low;
}

export function reasonsOf(database: Database, label: string, id: string, asOf: number): Reason[] {
  try {
    return database.why(label, id, { asOf });
  } catch (error) {
    if (error instanceof OrreryError && error.code === 'ENTITY_NOT_FOUND') return [];
    throw error;
  }
}

function trackOf(database: Database, label: string, id: string, toSeq: number): TrackPoint[] {
  const nodes = Math.max(database.graph.nodes.count(ANY_TAG), 2);
  const reach = Math.min(nodes * TRACK_SEQS_PER_NODE, MAX_TRACK_SEQS);
  const fromSeq = Math.max(toSeq - reach, database.world.past.earliestSeq);
  const byTime = new Map<number, TrackPoint>();
  for (const { properties: held } of database.history(label, id, { fromSeq, toSeq })) {
    const timeMs = numberOf(held?._timestamp_ms);
    if (held === null || Number.isNaN(timeMs)) continue;
    const values = [held._confidence, held.x ?? held.longitude, held.y ?? held.latitude];
    const [confidence, x, y] = values.map(numberOf).map((n) => (Number.isFinite(n) ? n : null));
    byTime.set(timeMs, [timeMs, confidence, x, y]);
  }
  const points = [...byTime.values()].sort(([a], [b]) => a - b);
  const stride = Math.ceil(points.length / TRACK_POINTS);
  return points.filter((_, at) => at % stride === 0 || at === points.length - 1);
}

/** An entity in `graph`, which is that of an event time if `timeMs` is given. */
export function entityReport(
  database: Database,
  graph: Graph,
  subject: Subject,
  timeMs: number | undefined,
): EntityReport {
  const node = find(graph, subject);
  const properties =
    node === undefined ? null : (toJs(graph.nodes.properties(node)) as Record<string, unknown>);
  if ('node' in subject) return { properties, seq: graph.seq, reasons: [], track: [] };
  const { label, id } = subject;
  const seq = timeMs === undefined ? graph.seq : seqAtTime(database, subject, timeMs);
  const reasons = reasonsOf(database, label, id, seq);
  return { properties, seq, reasons, track: trackOf(database, label, id, seq) };
}
