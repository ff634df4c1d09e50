import { partitionOfKey } from '../ingest/index.ts';

const DEAD_LETTER_WORLD = /^_dead-letters-(0|[1-9]\d*)$/;

/** The world in which a partition keeps the input that belongs to none of its other worlds. */
export function deadLetterWorld(partition: number): string {
  return `_dead-letters-${partition}`;
}

export function isDeadLetterWorld(world: string): boolean {
  return DEAD_LETTER_WORLD.test(world);
}

/** The one partition in which a world may exist. */
export function partitionOf(world: string, partitions: number): number {
  const named = Number(DEAD_LETTER_WORLD.exec(world)?.[1]);
  return named < partitions ? named : partitionOfKey(world, partitions);
}
