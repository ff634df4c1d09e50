/** Queries that share the event loop: they run in time slices, and can be cancelled between them. */
import { type Graph, OrreryError, type ValueMap } from '../core/index.ts';
import type { Script } from '../query/index.ts';
import { bindParameters, Execution, type Parameters } from './execution.ts';
import type { QueryResult } from './result.ts';
import type { Session } from './session.ts';
import type { World } from './world.ts';

export interface AsyncOptions {
  readonly signal?: AbortSignal;
  /** In place of the database's time limit. */
  readonly timeoutMs?: number;
  /** In place of the database's setting. */
  readonly strictLabels?: boolean;
  /** @internal Resolve a write before its fsync, for a caller that waits for `durable()` itself. */
  readonly early?: boolean;
}

const SLICE_MS = 4;
const LOCK_POLL_MS = 5;
/** A write that other commits have interrupted this often runs without pausing. */
const MAX_INTERRUPTIONS = 2;

const nextTurn = () => new Promise<void>((resume) => setImmediate(resume));

function checkSignal({ signal }: AsyncOptions): void {
  if (!signal?.aborted) return;
  throw new OrreryError('QUERY_CANCELLED', 'The query was cancelled', { cause: signal.reason });
}

function configure<T>(execution: Execution<T>, options: AsyncOptions): Execution<T> {
  const { timeoutMs, strictLabels } = options;
  if (timeoutMs !== undefined) execution.limits = { ...execution.limits, timeoutMs };
  execution.strictLabels = strictLabels ?? execution.strictLabels;
  return execution;
}

/** Works for one slice. Returns what to wait for before the next, or undefined at the end. */
function slice(steps: Iterator<Promise<void> | undefined>, ms: number): Promise<void> | undefined {
  for (const deadline = performance.now() + ms; ; ) {
    const { done, value } = steps.next();
    if (done) return undefined;
    if (value) return value;
    if (performance.now() >= deadline) return nextTurn();
  }
}

export async function readAsync<T>(
  session: Session,
  script: Script,
  parameters: Parameters | undefined,
  graph: Graph,
  options: AsyncOptions,
): Promise<QueryResult<T>> {
  checkSignal(options);
  const pinned = graph.pin();
  const execution = new Execution<T>(
    session,
    script,
    bindParameters(parameters),
    pinned,
    undefined,
  );
  configure(execution, options).canAwait = true;
  const steps = execution.steps();
  try {
    for (let wait = slice(steps, SLICE_MS); wait; wait = slice(steps, SLICE_MS)) {
      await wait;
      checkSignal(options);
      session.world.checkOpen();
    }
  } finally {
    steps.return();
  }
  return execution.result(pinned.seq);
}

/** The last asynchronous write of each world, which the next one waits for. */
const queues = new WeakMap<World, Promise<unknown>>();

export async function writeAsync<T>(
  session: Session,
  script: Script,
  parameters: Parameters | undefined,
  options: AsyncOptions,
): Promise<QueryResult<T>> {
  const { world } = session;
  const values = bindParameters(parameters);
  const write = async () => {
    const borrowed = await borrowLock(world, options);
    try {
      for (let interruptions = 0; ; interruptions++) {
        const sliceMs = interruptions < MAX_INTERRUPTIONS ? SLICE_MS : Number.POSITIVE_INFINITY;
        const result = await attempt<T>(session, script, values, options, sliceMs);
        if (result) return result;
      }
    } finally {
      if (borrowed) world.log.unlock();
    }
  };
  const written = (queues.get(world) ?? Promise.resolve()).then(write, write);
  queues.set(world, written);
  const result = await written;
  if (!options.early) await world.durable();
  return result;
}

/** Takes a shared world's lock without blocking, and says whether it had to. */
async function borrowLock(world: World, options: AsyncOptions): Promise<boolean> {
  const deadline = performance.now() + world.settings.lockTimeoutMs;
  for (;;) {
    checkSignal(options);
    world.checkWritable();
    if (world.log.writer) return false;
    if (world.tryLock(LOCK_POLL_MS)) return true;
    if (performance.now() >= deadline) throw world.log.lockedOut();
    await nextTurn();
  }
}

/** Undefined if another commit came between two slices, and rolled this one back. */
async function attempt<T>(
  session: Session,
  script: Script,
  parameters: ValueMap,
  options: AsyncOptions,
  sliceMs: number,
): Promise<QueryResult<T> | undefined> {
  const { world } = session;
  const transaction = world.exclusively(() => world.state.store.begin());
  const execution = new Execution<T>(session, script, parameters, world.graph, transaction);
  const steps = configure(execution, options).steps();
  for (;;) {
    const wait = world.runIn(transaction, () => {
      checkSignal(options);
      return slice(steps, sliceMs);
    });
    if (wait === undefined) break;
    world.pause(transaction);
    await wait;
    if (!world.isPaused(transaction)) return undefined;
  }
  world.finish(transaction, 'later');
  return execution.result(world.state.store.seq);
}
