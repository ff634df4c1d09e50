import { runSteps, type Steps, toOrreryError } from '../core/index.ts';
import {
  Archive,
  CheckpointWriter,
  type DataDirectory,
  newestCheckpointHeader,
  type Wal,
} from '../log/index.ts';
import { PRESENT } from '../store/index.ts';
import { captureCheckpoint } from './checkpoint.ts';
import type { Settings } from './options.ts';
import type { State } from './state.ts';

/** A checkpoint is written in slices of this length, between commits. */
const SLICE_MS = 2;
/** A writer that leaves this much log behind checkpoints first, so that the next open is quick. */
const CLOSING_BYTES = 4 << 20;

interface Job {
  readonly writer: CheckpointWriter;
  readonly offset: number;
  /** Undefined once they have all been written. */
  parts: Iterator<object> | undefined;
}

/** Seals segments, writes checkpoints beside ongoing commits, and applies retention. */
export class Checkpointer {
  readonly #archive: Archive;
  #job: Job | undefined;
  #pumping = false;
  /** After a failure, the size of `wal.log` at which to try again. */
  #retryAt = 0;

  constructor(
    private readonly directory: DataDirectory,
    private readonly wal: Wal,
    private readonly state: State,
    private readonly settings: Settings,
    /** The size of the newest checkpoint. */
    public lastBytes: number,
  ) {
    this.#archive = new Archive(
      directory,
      () => wal.place.segment,
      (error) => this.#warn(error),
    );
  }

  /** The journal offset that the checkpoint under way still reads from. */
  get keepFrom(): number {
    return this.#job?.parts ? this.#job.offset : PRESENT;
  }

  /** Never throws: the commit has been made, and stands without a checkpoint. */
  afterCommit(): void {
    const due = this.#hasGrownPast(this.settings.checkpointBytes);
    if (!due && !this.#job?.parts) return;
    this.#guarded(() => {
      if (due) {
        this.#finish();
        this.#start();
      }
      this.#writeSlice();
    });
  }

  /** Takes a checkpoint, and compresses history, before returning. */
  takeNow(): void {
    runSteps(this.takeInSteps());
    try {
      this.#archive.compressNow();
    } catch (error) {
      throw toOrreryError(error);
    }
  }

  /** Takes a checkpoint. If the caller gives up, later commits complete it. */
  *takeInSteps(): Steps<void> {
    try {
      yield* this.#finishInSteps();
      const { segment, line } = this.wal.place;
      if (line > 1 || newestCheckpointHeader(this.directory)?.segment !== segment) this.#start();
      yield* this.#finishInSteps();
    } catch (error) {
      this.#abandon();
      throw toOrreryError(error);
    }
  }

  /** Completes what is under way, as the lock is about to be released. */
  settle(): void {
    if (this.wal.failed) this.abort();
    else if (this.#hasGrownPast(CLOSING_BYTES)) this.#guarded(() => this.takeNow());
    else {
      this.#guarded(() => {
        this.#finish();
        this.#archive.compressNow();
      });
    }
  }

  abort(): void {
    this.#archive.cancel();
    this.#abandon();
  }

  #hasGrownPast(bytes: number): boolean {
    return this.wal.place.offset > Math.max(bytes, this.lastBytes * 2, this.#retryAt);
  }

  #start(): void {
    const header = this.wal.seal(this.settings.now());
    this.#retryAt = 0;
    this.state.apply(header);
    const writer = new CheckpointWriter(this.directory, {
      segment: header.segment,
      seq: header.seq,
    });
    this.#job = { writer, ...captureCheckpoint(this.state) };
  }

  #writeSlice(): void {
    const job = this.#job;
    if (!job?.parts) return;
    const deadline = performance.now() + SLICE_MS;
    while (writePart(job) && performance.now() < deadline);
    if (job.parts === undefined) {
      job.writer.flush().then(
        () => this.#job === job && this.#guarded(() => this.#finish()),
        (error) => this.#job === job && this.#fail(error),
      );
    } else if (!this.#pumping) {
      this.#pumping = true;
      setImmediate(() => {
        this.#pumping = false;
        this.#guarded(() => this.#writeSlice());
      });
    }
  }

  *#finishInSteps(): Steps<void> {
    while (this.#job && writePart(this.#job)) yield;
    this.#finish();
  }

  #finish(): void {
    const job = this.#job;
    if (job === undefined) return;
    while (writePart(job));
    job.writer.install();
    this.#job = undefined;
    this.lastBytes = job.writer.bytes;
    this.#applyRetention();
    this.#archive.compressSoon();
  }

  #applyRetention(): void {
    const { maxAgeMs, maxBytes } = this.settings.retention;
    if (maxAgeMs === undefined && maxBytes === undefined) return;
    const { state } = this;
    const horizonMs = this.settings.now() - (maxAgeMs ?? Number.POSITIVE_INFINITY);
    const needed = state.segments.findLast(({ atMs }) => atMs <= horizonMs)?.segment ?? 0;
    const first = this.#archive.retain(needed, maxBytes ?? Number.POSITIVE_INFINITY);
    if (first) state.segments = state.segments.filter(({ segment }) => segment >= first);
  }

  #guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#retryAt = this.wal.place.offset + this.settings.checkpointBytes / 4;
    this.#abandon();
    this.#warn(error);
  }

  #abandon(): void {
    const job = this.#job;
    this.#job = undefined;
    try {
      job?.writer.abandon();
    } catch (error) {
      this.#warn(error);
    }
  }

  #warn(error: unknown): void {
    const { message } = toOrreryError(error);
    this.settings.warn(
      `A checkpoint of ${this.directory.root} failed; the log is whole: ${message}`,
    );
  }
}

/** Says whether there is more to write. */
function writePart(job: Job): boolean {
  if (job.parts === undefined) return false;
  const { done, value } = job.parts.next();
  if (done) {
    job.writer.end();
    job.parts = undefined;
  } else {
    job.writer.add(value);
  }
  return !done;
}
