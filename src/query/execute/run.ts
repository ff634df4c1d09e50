import { type Graph, type GraphWriter, OrreryError, type Value } from '../../core/index.ts';
import type { QueryContext } from '../context.ts';
import { DEFAULT_SIZE_LIMITS, estimateBytes, type FunctionContext } from '../functions/index.ts';

/** The one row that all operators of a run share. Each slot is written by one operator alone. */
export type Frame = Value[];

export type Evaluator = (frame: Frame, run: Run) => Value;

const SLICE_MS = 1;
const TICKS_BEFORE_FIRST_CHECK = 16;
const MOST_TICKS_PER_CHECK = 512;
/** The most work that a loop may do in a place that cannot pause. */
const MAX_UNPAUSED_TICKS = 250_000;
/** A list or string of this length is worth a look at the clock and the memory. */
const LARGE_LENGTH = 2048;

export function readOnly(): OrreryError {
  return new OrreryError('READ_ONLY', 'This statement writes, but only reading is allowed here');
}

function tooLongToRunUnpaused(): OrreryError {
  const place = 'in SKIP, in LIMIT or in the test of one hop of a path';
  const message = `An expression ${place} took more than ${MAX_UNPAUSED_TICKS} steps`;
  return new OrreryError('LIMIT_EXCEEDED', message, {
    suggestion: 'Work it out beforehand, or test the path in a later WITH.',
  });
}

/** One execution of a statement: its clock, its memory account, and the state of its operators. */
export class Run implements FunctionContext {
  readonly graph: Graph;
  readonly limits = DEFAULT_SIZE_LIMITS;
  /** Indexed by {@link Local}. */
  readonly locals: unknown[] = [];
  /** Whether the caller should get a turn. It stays set until {@link resume}. */
  due = false;
  /** Until this is set, every element that a row refers to exists, and reading one needs no check. */
  mayHaveDeleted = false;
  #ticksLeft = TICKS_BEFORE_FIRST_CHECK;
  #ticksPerCheck = TICKS_BEFORE_FIRST_CHECK;
  /** Set while nothing can pause. */
  #unpausedTicksLeft: number | undefined;
  /** Unset until the first check, so that a short run never reads the clock. */
  #checkedAtMs: number | undefined;
  #workedMs = 0;
  #sliceEndMs = SLICE_MS;
  #bytes = 0;
  #bytesBySite: Map<object, number> | undefined;

  constructor(readonly context: QueryContext) {
    this.graph = context.graph;
  }

  get nowMs(): number {
    return this.context.nowMs;
  }

  get writer(): GraphWriter {
    const { writer } = this.context;
    if (writer) return writer;
    throw readOnly();
  }

  /** Counts work, in units of about one row. Throws past the time limit. Returns {@link due}. */
  tick(units = 1): boolean {
    this.#ticksLeft -= units;
    if (this.#ticksLeft <= 0) this.checkClock();
    return this.due;
  }

  /** Counts the work of going through a value, so that rows which turn costly are noticed at once. */
  tickFor(value: Value): void {
    if ((typeof value === 'string' || Array.isArray(value)) && value.length >= LARGE_LENGTH) {
      this.checkClock();
    }
  }

  /** Runs a loop to its end, provided that it is short. */
  withoutPausing(loop: Iterator<unknown>): void {
    this.#unpausedTicksLeft = MAX_UNPAUSED_TICKS + this.#ticksPerCheck - this.#ticksLeft;
    try {
      while (!loop.next().done);
    } finally {
      this.#unpausedTicksLeft = undefined;
    }
  }

  checkClock(): void {
    if (this.#unpausedTicksLeft !== undefined) {
      this.#unpausedTicksLeft -= this.#ticksPerCheck - this.#ticksLeft;
      if (this.#unpausedTicksLeft < 0) throw tooLongToRunUnpaused();
    }
    const nowMs = performance.now();
    const elapsedMs = nowMs - (this.#checkedAtMs ?? nowMs);
    this.#checkedAtMs = nowMs;
    this.#workedMs += elapsedMs;
    // Rows can cost nanoseconds or seconds, so the checks find their own pace.
    this.#ticksPerCheck =
      elapsedMs > SLICE_MS ? 1 : Math.min(this.#ticksPerCheck * 2, MOST_TICKS_PER_CHECK);
    this.#ticksLeft = this.#ticksPerCheck;
    this.due = this.#workedMs >= this.#sliceEndMs;
    const { timeoutMs } = this.context.limits;
    if (this.#workedMs > timeoutMs) {
      throw new OrreryError('QUERY_TIMEOUT', `The query ran past its limit of ${timeoutMs} ms`, {
        field: 'timeoutMs',
      });
    }
  }

  /** Starts a new slice after the caller had its turn, which does not count as work. */
  resume(): void {
    this.#checkedAtMs = performance.now();
    this.#sliceEndMs = this.#workedMs + SLICE_MS;
    this.due = false;
  }

  /** Throws if this much more memory would pass the limit. */
  requireRoom(bytes: number): void {
    const { memoryBytes } = this.context.limits;
    if (this.#bytes + bytes <= memoryBytes) return;
    const limit = `${Number((memoryBytes / 2 ** 20).toPrecision(3))} MiB`;
    throw new OrreryError('LIMIT_EXCEEDED', `The query needs more than its ${limit} of memory`, {
      field: 'memoryBytes',
      suggestion: 'Add a LIMIT, filter earlier, work in smaller batches, or raise the limit.',
    });
  }

  /** Counts memory that is now held or, when negative, given back. */
  charge(bytes: number): void {
    this.requireRoom(bytes);
    this.#bytes += bytes;
  }

  /** Accounts for a value that an expression built, which may be held until `site` builds the next. */
  built<T extends Value>(site: object, value: T): T {
    if ((typeof value === 'string' || Array.isArray(value)) && value.length >= LARGE_LENGTH) {
      const bytes = estimateBytes(value);
      this.#bytesBySite ??= new Map();
      this.charge(bytes - (this.#bytesBySite.get(site) ?? 0));
      this.#bytesBySite.set(site, bytes);
      this.checkClock();
    }
    return value;
  }
}

/** State that an operator keeps apart for each run, since compiled plans are shared. */
export class Local<T> {
  constructor(private readonly index: number) {}

  get(run: Run): T {
    return run.locals[this.index] as T;
  }

  set(run: Run, value: T): void {
    run.locals[this.index] = value;
  }
}

/** The memory that one operator holds. */
export class Account {
  #bytes = 0;

  constructor(private readonly run: Run) {}

  charge(bytes: number): void {
    this.run.charge(bytes);
    this.#bytes += bytes;
  }

  release(): void {
    this.charge(-this.#bytes);
  }
}
