import type { Steps } from '../../core/index.ts';
import { type DataDirectory, isDamage } from '../../log/index.ts';
import {
  type ListedCheckpoint,
  listCheckpoints,
  openCheckpoint,
  type Replay,
  startReplay,
} from '../checkpoint.ts';
import type { State } from '../state.ts';
import { disagreement } from './disagreement.ts';

/** Replays all of a world's history, compares each checkpoint with it, and goes on after damage. */
export class Survey {
  readonly problems = new Set<string>();
  records = 0;
  checkpoints = 0;
  /** The last unbroken run: the checkpoint that it starts from, if any, and the replay at its end. */
  base: ListedCheckpoint | undefined;
  end: Replay | undefined;

  constructor(private readonly directory: DataDirectory) {}

  *run(): Steps<this> {
    const [oldest] = this.#listCheckpoints();
    const isWhole = this.directory.historyFiles()[0]?.segment === 1;
    let base = isWhole ? undefined : oldest;
    do {
      const stoppedAt = yield* this.#runFrom(base);
      base = this.#listCheckpoints().find(({ segment }) => segment > stoppedAt);
    } while (base);
    return this;
  }

  /** Returns the segment in which it met damage; Infinity if it met none. */
  *#runFrom(base: ListedCheckpoint | undefined): Steps<number> {
    const replay = yield* base ? this.#load(base) : startReplay(this.directory);
    if (replay === undefined) return (base as ListedCheckpoint).segment;
    this.base = base;
    this.end = replay;
    const { state, reader } = replay;
    const later = this.#listCheckpoints().filter(({ segment }) => segment > reader.place.segment);
    try {
      for (const record of reader.records()) {
        state.apply(record);
        state.store.trim(0);
        if (record.type !== 'segment') this.records++;
        else if (record.segment === later[0]?.segment) {
          yield* this.#compare(state, later.splice(0, 1)[0]);
        }
        yield;
      }
      if (later.length === 0) return Number.POSITIVE_INFINITY;
      this.problems.add(`${this.directory.wal} ends before the checkpoint of seq ${later[0].seq}`);
    } catch (error) {
      const { segment } = reader.place;
      const isKept = this.directory.historyFiles().some((file) => file.segment <= segment);
      const retentionPassed = !isKept && this.#listCheckpoints()[0]?.segment > segment;
      if (!retentionPassed) this.#note(error);
    }
    return reader.place.segment;
  }

  *#compare(state: State, header: ListedCheckpoint): Steps<void> {
    const stored = yield* this.#load(header);
    const part = stored && (yield* disagreement(state, stored.state));
    if (part === undefined) return;
    const what = `The checkpoint of seq ${header.seq} in ${this.directory.root}`;
    this.problems.add(`${what} disagrees with the log about the ${part}`);
  }

  *#load(header: ListedCheckpoint): Steps<Replay | undefined> {
    try {
      const checkpoint = openCheckpoint(this.directory, header);
      const replay = checkpoint && (yield* startReplay(this.directory, checkpoint));
      if (replay) this.checkpoints++;
      return replay;
    } catch (error) {
      this.#note(error);
      return undefined;
    }
  }

  #listCheckpoints(): ListedCheckpoint[] {
    try {
      return listCheckpoints(this.directory);
    } catch (error) {
      this.#note(error);
      return listCheckpoints(this.directory, null);
    }
  }

  #note(error: unknown): void {
    if (!isDamage(error)) throw error;
    this.problems.add(error.message);
  }
}
