import type { ValueMap } from './values/index.ts';

export const DEFAULT_WORLD = 'default';
export const DEFAULT_LABEL = 'Entity';

/** Best first. */
export const OBSERVATION_CLASSES = ['observed', 'inferred', 'predicted'] as const;
export type ObservationClass = (typeof OBSERVATION_CLASSES)[number];

/** For a geodetic position, `x` is the longitude, `y` the latitude (degrees) and `z` the height. */
export interface Position {
  readonly geodetic: boolean;
  readonly x: number;
  readonly y: number;
  readonly z: number | null;
}

/** Turns an observation of the entity `(label, id)` into one of the relation that leaves it. */
export interface Relation {
  readonly type: string;
  readonly targetLabel: string;
  readonly targetId: string;
}

/** One report by one source. Build it with its fields in this order: the hot paths rely on one shape. */
export interface Observation {
  readonly label: string;
  readonly id: string;
  readonly relation: Relation | null;
  readonly source: string;
  /** Event time in whole microseconds since the epoch; NaN when the input had none. */
  readonly timeUs: number;
  readonly confidence: number;
  readonly class: ObservationClass;
  readonly position: Position | null;
  /** A null value claims that the property is absent. */
  readonly properties: ValueMap | null;
  readonly retract: boolean;
  /** The Kafka offset or file line that carried it; its index in the call when there is no stream. */
  readonly offset: number;
}

/** Input that could not be used. */
export interface Rejection {
  readonly offset: number;
  readonly reason: string;
  readonly bytes: Uint8Array;
  /** Who reported it, and of what, as far as those could be read. */
  readonly source?: string;
  readonly id?: string;
}

const ORIGIN_LENGTH = 200;

/** The `source` and `id` of a rejection, from input that may hold anything. */
export function originOf(input: unknown): Pick<Rejection, 'source' | 'id'> {
  const { source, id } = Object(input);
  const named = (text: unknown) => typeof text === 'string' && text !== '';
  return {
    ...(named(source) && { source: source.slice(0, ORIGIN_LENGTH) }),
    ...(named(id) && { id: id.slice(0, ORIGIN_LENGTH) }),
  };
}

/** How far an ordered input has been read. It commits in the same log record as what was read. */
export interface StreamPosition {
  /** The input's identity: `kafka:<topic>/<partition>`, `file:<digest>` or `bus:<topic>`. */
  readonly stream: string;
  /** What to call it in messages when the identity says little, such as a file's name. */
  readonly name?: string;
  /** Everything below this offset has been handled, and is a duplicate if it comes again. */
  readonly next: number;
  /** Whatever lets the reader recognise the same input later, such as a digest of its last record. */
  readonly mark?: string;
}

/** The unit of ingest and of commit. Offsets ascend, and a record is never split between batches. */
export interface Batch {
  readonly world: string;
  /** Null for input that cannot be redelivered. */
  readonly position: StreamPosition | null;
  readonly observations: readonly Observation[];
  readonly rejections: readonly Rejection[];
  /** Batches of other worlds from the same read, with the same position, follow. */
  readonly partial?: true;
  /** A wall-clock reading, which moves the clock of every world that runs on wall time. */
  readonly tickUs?: number;
}

/** What became of a batch. */
export interface Receipt {
  readonly accepted: number;
  readonly duplicates: number;
  readonly rejected: number;
  /** Why each was rejected. In `observe`, an offset is the row's index. */
  readonly rejections: readonly Omit<Rejection, 'bytes'>[];
  /** The world's seq afterwards. */
  readonly seq: number;
}

/** Where batches end up. */
export interface BatchSink {
  /** Logs and applies a batch as one commit. Invalid observations become dead letters. */
  commit(batch: Batch): Receipt;
  /** Resolves when everything committed so far is on disk. */
  durable(): Promise<void>;
  /** Resolves when it can take more: the source of back-pressure. Await it just before a commit. */
  ready(): Promise<void>;
  /** Where to resume a stream; undefined if none of it was seen. */
  position(stream: string): StreamPosition | undefined;
}
