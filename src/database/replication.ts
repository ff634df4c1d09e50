/**
 * Makes a world one copy of a log whose truth lies elsewhere. Its `Disk` holds appended lines back
 * until they are safe there, so the world leaves it to this to say when a commit is durable.
 */
export interface Replication {
  /** Records come only through `World.follow`: nothing commits here, not even a trigger. */
  readonly isFollowing: boolean;
  /** Memory has commits that may yet be lost, so it must not be written to a checkpoint. */
  readonly isAhead: boolean;
  durable(): Promise<void>;
  ready(): Promise<void>;
}
