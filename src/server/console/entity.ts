import { ANY_TAG, type Graph, type Steps, toJs } from '../../core/index.ts';
import { type Database, type Reason, versionsOf } from '../../database/index.ts';
import { KEY } from '../../store/index.ts';
import { type Entity, graphAt, type Moment, reasonsAt } from './moment.ts';
import type { EntityReport, TrackPoint } from './protocol.ts';
import { numberOf } from './scene-reader.ts';

const TRACK_POINTS = 240;
/** A track looks back far enough for each node to have had about this many reports. */
const TRACK_SEQS_PER_NODE = 1500;
const MAX_TRACK_SEQS = 300_000;

type Properties = Readonly<Record<string, unknown>>;

/** An entity by its label and id, or any other node by its number. */
export type Subject = Entity | { readonly node: number };

function find(graph: Graph, subject: Subject): number | undefined {
  if ('node' in subject) return graph.nodes.exists(subject.node) ? subject.node : undefined;
  const { nodes, names } = graph;
  if (!nodes.knownTags().includes(subject.label)) return undefined;
  return nodes.find(names.tags.intern(subject.label), [KEY.id], [subject.id])[0];
}

function pointOf(properties: Properties | null): TrackPoint | undefined {
  const timeMs = numberOf(properties?._timestamp_ms);
  if (properties === null || Number.isNaN(timeMs)) return undefined;
  const { _confidence, x, y, longitude, latitude } = properties;
  const values = [properties._base_confidence ?? _confidence, x ?? longitude, y ?? latitude];
  const [confidence, across, up] = values.map(numberOf).map((n) => (Number.isFinite(n) ? n : null));
  return [timeMs, confidence, across, up];
}

/** One point for each event time, the last word on it, thinned evenly. */
function trackOf(versions: readonly (Properties | null)[], untilMs: number): TrackPoint[] {
  const all = versions.map(pointOf).filter((point) => point !== undefined);
  const byTime = new Map(all.map((point) => [point[0], point]));
  const points = [...byTime.values()].filter(([ms]) => ms <= untilMs).sort(([a], [b]) => a - b);
  const stride = Math.ceil(points.length / TRACK_POINTS);
  return points.filter((_, at) => at % stride === 0 || at === points.length - 1);
}

/** An event time has no seq, so its history is read up to the first of its voters to have arrived. */
function firstVoterSeq(reasons: readonly Reason[]): number | undefined {
  const seqs = reasons.flatMap(({ field, voted, seq }) =>
    field === '_presence' && voted ? (seq ?? []) : [],
  );
  return seqs.length > 0 ? Math.min(...seqs) : undefined;
}

export function* entityAt(
  database: Database,
  subject: Subject,
  moment: Moment,
): Steps<EntityReport> {
  const graph = yield* graphAt(database, moment);
  const node = find(graph, subject);
  const properties = node === undefined ? null : (toJs(graph.nodes.properties(node)) as Properties);
  if ('node' in subject) return { properties, reasons: [], track: [] };

  const reach = Math.max(graph.nodes.count(ANY_TAG), 2) * TRACK_SEQS_PER_NODE;
  const reasons = yield* reasonsAt(database, subject, { ...moment, seq: graph.seq });
  const { world } = database;
  const lastSeq = moment.time === undefined ? graph.seq : firstVoterSeq(reasons);
  const toSeq = Math.max(lastSeq ?? 0, world.past.earliestSeq);
  const fromSeq = Math.max(toSeq - Math.min(reach, MAX_TRACK_SEQS), world.past.earliestSeq);
  const held: (Properties | null)[] = [];
  for (const versions of versionsOf(world, subject.label, subject.id, { fromSeq, toSeq })) {
    for (const version of versions ?? []) held.push(version.properties);
    yield;
  }
  return { properties, reasons, track: trackOf([...held, properties], moment.time ?? Infinity) };
}
