import type { EventText } from './event.ts';
import type { Range } from './sequence-set.ts';

/** Null is no bound. */
export interface Retention {
  readonly maxEvents: number | null;
  readonly maxAgeMs: number | null;
}

/** A consumer, or a queue group, of one topic. The two kinds have separate names. */
export interface ReaderName {
  readonly kind: 'consumer' | 'group';
  readonly topic: string;
  readonly name: string;
}

export interface MemberName {
  readonly topic: string;
  readonly group: string;
  readonly member: string;
}

/** An event that a reader refused. It keeps its own copy, so retention does not take it. */
export interface Parked {
  readonly id: number;
  readonly reader: ReaderName;
  readonly sequence: number;
  readonly reason: string;
  readonly parkedAtMs: number;
  readonly event: EventText;
}

/** Where a new reader starts: at the oldest event, at the next one, or after a sequence. */
export type Start = 'beginning' | 'latest' | number;

export interface PatternConsumer {
  readonly name: string;
  readonly pattern: string;
}

/**
 * A line of the journal, other than a run of events. Each states its outcome rather than its
 * cause, so replay depends on no clock.
 */
export type Change =
  | { readonly op: 'ids'; readonly next: number }
  | {
      readonly op: 'create';
      readonly topic: string;
      readonly id: number;
      readonly uid: string;
      readonly first: number;
      readonly retention: Retention;
    }
  | {
      readonly op: 'retain';
      readonly topic: string;
      readonly first: number;
      readonly retention: Retention;
    }
  | { readonly op: 'source'; readonly topic: string; readonly world: string | null }
  | { readonly op: 'producers'; readonly topic: string; readonly ordinals: readonly Ordinal[] }
  | { readonly op: 'reach'; readonly producer: string; readonly ordinal: number }
  | { readonly op: 'delete'; readonly topic: string }
  | {
      readonly op: 'register';
      readonly reader: ReaderName;
      readonly id: number;
      readonly done: readonly Range[];
      readonly handed?: number;
    }
  | { readonly op: 'reset'; readonly reader: ReaderName; readonly to: number }
  | { readonly op: 'done'; readonly reader: ReaderName; readonly sequences: readonly Range[] }
  | { readonly op: 'drop'; readonly reader: ReaderName }
  | { readonly op: 'join'; readonly member: MemberName; readonly ackWaitMs: number }
  | { readonly op: 'lease'; readonly member: MemberName; readonly sequences: readonly Range[] }
  | { readonly op: 'release' | 'leave'; readonly member: MemberName }
  | { readonly op: 'follow' | 'unfollow'; readonly consumer: PatternConsumer }
  | { readonly op: 'park'; readonly parked: Parked }
  | { readonly op: 'unpark'; readonly id: number };

/** The last ordinal that a producer has published to a topic. */
export type Ordinal = readonly [producer: string, ordinal: number];
