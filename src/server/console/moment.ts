import { type Graph, OrreryError, type Steps } from '../../core/index.ts';
import { type Database, momentOf, type Reason, why } from '../../database/index.ts';

/** What a page has asked to see. With neither, it is the present. */
export interface Moment {
  readonly seq?: number | undefined;
  /** An event time, in epoch milliseconds. */
  readonly time?: number | undefined;
}

export const isPresent = ({ seq, time }: Moment) => seq === undefined && time === undefined;

/** Pinned. Read it before pausing, or it may have left memory, and be replayed in one piece. */
export function* graphAt(database: Database, moment: Moment): Steps<Graph> {
  if (isPresent(moment)) return database.graph.pin();
  return yield* database.world.past.at(momentOf(moment, database.seq));
}

export interface Entity {
  readonly label: string;
  readonly id: string;
}

/** None for an entity that does not exist then. */
export function* reasonsAt(
  { world }: Database,
  { label, id }: Entity,
  asOf: Moment,
): Steps<Reason[]> {
  try {
    return yield* why(world, label, id, { asOf });
  } catch (error) {
    if (error instanceof OrreryError && error.code === 'ENTITY_NOT_FOUND') return [];
    throw error;
  }
}
