/** What the page and its routes say to each other. They ship together, so none of this is public. */
import type { DeadLetter, Reason, ViewStatus } from '../../database/index.ts';

/** How a confidence fades: see `decayed`. Absent where it does not. */
export interface Fading {
  readonly halfLifeUs: number;
  readonly floor: number;
}

/** What seldom changes about a node. */
export interface NodeIdentity {
  readonly node: number;
  readonly labels: readonly string[];
  /** Its `id` property, if that is text: only then can sources have claims on it. */
  readonly id?: string | undefined;
  readonly name: string;
  /** Its `frame_id`: positions in two frames have different origins. */
  readonly frame?: string | undefined;
  /** A zone's corners, as x, y, x, y… */
  readonly outline?: readonly number[] | undefined;
  readonly fading?: Fading | undefined;
}

export interface Link {
  readonly link: number;
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly confidence: number;
  readonly timeMs: number | null;
  readonly fading?: Fading | undefined;
}

/** The way from the scene that a page holds to the one that it asked for. */
export interface SceneDelta {
  /** Names this scene in the next request. */
  readonly token: string;
  /** Nothing of the earlier scene is kept. */
  readonly reset: boolean;
  readonly seq: number;
  readonly clockMs: number | null;
  /** All that the graph holds, which may be more than a scene does. */
  readonly nodeCount: number;
  readonly linkCount: number;
  /** With a reset: the labels that the world has had, so that each has one colour at all moments. */
  readonly labels?: readonly string[];
  readonly identities: readonly NodeIdentity[];
  /**
   * Base64 of six doubles a node: its number, x, y, undecayed confidence, time in ms, and the rank
   * of its class plus 4 if it is geodetic. What is unknown is NaN.
   */
  readonly states: string;
  readonly links: readonly Link[];
  readonly goneNodes: readonly number[];
  readonly goneLinks: readonly number[];
}

export interface Axis {
  readonly from: number;
  readonly to: number;
  /** Observations a second of event time, in equal parts of the range. */
  readonly bins: readonly number[];
}

export interface Timeline {
  readonly world: string;
  readonly seq: Axis;
  /** In epoch milliseconds. Null for a world without observations. */
  readonly time: Axis | null;
  /** The log has not been read to its end yet. */
  readonly partial: boolean;
}

export type TrackPoint = readonly [
  timeMs: number,
  confidence: number | null,
  x: number | null,
  y: number | null,
];

export interface EntityReport {
  /** Null if it does not exist at the moment asked for. */
  readonly properties: Readonly<Record<string, unknown>> | null;
  readonly reasons: readonly Reason[];
  readonly track: readonly TrackPoint[];
}

export interface SourceHealth {
  readonly source: string;
  readonly lastMs: number;
  /** The mean distance of its position claims from the fused positions, where another source has one. */
  readonly disagreementM: number | null;
  /** Its current claims on fields that another source reports too, and how many of them lost. */
  readonly claims: number;
  readonly outvoted: number;
}

/** A dead letter, with the start of its bytes as text. */
export type Letter = Omit<DeadLetter, 'bytes'> & { readonly text: string };

/** How a view was kept, and for whom, is not logged, so only the present has that. */
export type ViewHealth = Pick<ViewStatus, 'name' | 'query' | 'rowCount' | 'error'> &
  Partial<Pick<ViewStatus, 'mode' | 'subscribers'>>;

export interface Health {
  readonly clockMs: number | null;
  /** Observations, in the seconds up to the moment: of commits for a seq, else of event time. */
  readonly perSecond: number;
  /** Their mean time from the event to the writing of its commit. Null if there were none. */
  readonly lagMs: number | null;
  /** For the present: how long nothing has been observed, by the wall clock. */
  readonly idleMs: number | null;
  readonly sources: readonly SourceHealth[];
  readonly deadLetterCount: number;
  /** Newest first. */
  readonly deadLetters: readonly Letter[];
  readonly views: readonly ViewHealth[];
}

export interface Comparison {
  readonly counts: Readonly<Record<'created' | 'updated' | 'deleted', number>>;
  readonly rows: readonly {
    readonly operation: 'created' | 'updated' | 'deleted';
    readonly element: string;
    readonly changes: readonly (readonly [key: string, before: unknown, after: unknown])[];
  }[];
}

/** The part of a `cypher.execute` result that the page reads. */
export interface Answer {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  readonly row_count: number;
  readonly seq: number;
  readonly compute_ms: number;
  readonly warnings: readonly string[];
  readonly counters?: Readonly<Record<string, number>>;
  readonly mutating?: boolean;
}
