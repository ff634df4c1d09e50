import type { Rejection } from '../core/index.ts';
import type { World } from './world.ts';

/** Input that was not used. */
export interface DeadLetter extends Rejection {
  /** The Kafka topic and partition, or the file; null for a direct call. */
  readonly stream: string | null;
  /** The Kafka offset, the line of the file, or the index in the call. */
  readonly offset: number;
  /** The wall clock when it arrived. */
  readonly atMs: number;
}

const EXCERPT_BYTES = 500;

/** The start of what was rejected, read as UTF-8. */
export function excerptOf({ bytes }: DeadLetter): string {
  return Buffer.from(bytes.subarray(0, EXCERPT_BYTES)).toString();
}

/** Those still retained, oldest first, a log record's worth at a time. */
export function* deadLettersOf(world: World): Generator<DeadLetter[]> {
  world.checkOpen();
  for (const segment of world.state.segments.filter(({ deadLetters }) => deadLetters > 0)) {
    let left = segment.deadLetters;
    for (const record of world.past.records(segment)) {
      if (record.type !== 'observe') {
        yield [];
        continue;
      }
      const { position, atMs, deadLetters } = record;
      const stream = position?.name ?? position?.stream ?? null;
      yield deadLetters.map((letter) => ({ stream, ...letter, atMs }));
      left -= deadLetters.length;
      if (left <= 0) break;
    }
  }
}
