import type {
  Definition,
  Effect,
  Observation,
  Rejection,
  Relation,
  StreamPosition,
} from '../core/index.ts';
import { type EffectJson, readEffects, writeEffects } from './effect-rows.ts';
import type { LineBuilder } from './line.ts';
import { type GroupJson, readGroups, writeGroups } from './observation-groups.ts';

interface Stamped {
  /** The seq once the record has been applied. */
  readonly seq: number;
  /** The wall clock when it was written. */
  readonly atMs: number;
}

/** The first line of every segment. */
export interface SegmentRecord extends Stamped {
  readonly format: 'orrery-log';
  readonly version: number;
  readonly type: 'segment';
  readonly segment: number;
}

/** A batch: the tick comes first, then each observation takes a seq. */
export interface ObserveRecord extends Stamped {
  readonly type: 'observe';
  readonly position?: StreamPosition;
  readonly tickUs?: number;
  readonly observations: readonly Observation[];
  readonly deadLetters: readonly Rejection[];
}

/** Says which subject an id stood for, since another projection of the log may number it otherwise. */
export interface Binding {
  readonly element: number;
  readonly label: string;
  readonly id: string;
  readonly relation: Relation | null;
}

export interface WriteRecord extends Stamped {
  readonly type: 'write';
  /** The world clock at the time, which stands as the write's event time; absent if there was none. */
  readonly clockUs?: number;
  readonly position?: StreamPosition;
  readonly bindings?: readonly Binding[];
  readonly effects: readonly Effect[];
}

export interface RestoreRecord extends Stamped {
  readonly type: 'restore';
  readonly clockUs?: number;
  /** The restored elements are numbered from these. */
  readonly firstIds: { readonly node: number; readonly relationship: number };
  readonly snapshot: object;
  /** In a replay under other rules: what takes the place of the snapshot's catalog once it is loaded. */
  readonly catalog?: readonly Definition[];
}

export type LogRecord = SegmentRecord | ObserveRecord | WriteRecord | RestoreRecord;

type RejectionJson = Omit<Rejection, 'bytes'> & { readonly bytes: string };

export type RecordJson = { readonly synced: number } & (
  | SegmentRecord
  | RestoreRecord
  | (Omit<WriteRecord, 'effects'> & { effects: EffectJson[] })
  | (Omit<ObserveRecord, 'observations' | 'deadLetters'> & {
      observations?: GroupJson[];
      deadLetters?: RejectionJson[];
    })
);

/** How many seqs a record takes. */
export function seqCount(record: LogRecord): number {
  if (record.type === 'observe') return record.observations.length;
  return record.type === 'segment' ? 0 : 1;
}

/** A record without what came after a seq. Its position goes back to the first offset left out. */
export function cutAt(record: LogRecord, seq: number): LogRecord {
  if (record.type !== 'observe' || record.seq <= seq) return record;
  const observations = record.observations.slice(0, seq - record.seq);
  const next = record.observations[observations.length].offset;
  const position = record.position && { ...record.position, next, mark: undefined };
  const deadLetters = record.deadLetters.filter(({ offset }) => offset < next);
  return { ...record, seq, position, observations, deadLetters };
}

/**
 * The record's line. `synced` is how much of its file was known to be on disk when it was written,
 * which lets recovery tell a hole left by a crash from damage to something acknowledged.
 */
export function encodeRecord(builder: LineBuilder, record: LogRecord, synced: number): Buffer {
  const line = builder.begin();
  if (record.type === 'observe') {
    const { observations, deadLetters, ...rest } = record;
    line.fields(rest);
    if (observations.length > 0) writeGroups(line.raw(',"observations":'), observations);
    if (deadLetters.length > 0) line.raw(',"deadLetters":').json(deadLetters.map(rejectionJson));
  } else if (record.type === 'write') {
    const { effects, ...rest } = record;
    writeEffects(line.fields(rest).raw(',"effects":'), effects);
  } else {
    line.fields(record);
  }
  return line.raw(',"synced":').number(synced).end();
}

function rejectionJson({ offset, reason, source, id, bytes }: Rejection): RejectionJson {
  return { offset, reason, source, id, bytes: Buffer.from(bytes).toString('base64') };
}

export function decodeRecord(json: RecordJson): LogRecord {
  if (json.type === 'write') return { ...json, effects: json.effects.flatMap(readEffects) };
  if (json.type !== 'observe') return json;
  return {
    ...json,
    observations: readGroups(json.observations ?? []),
    deadLetters: (json.deadLetters ?? []).map((each) => ({
      ...each,
      bytes: Buffer.from(each.bytes, 'base64'),
    })),
  };
}
