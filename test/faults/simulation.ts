/**
 * One seed drives a database through writes, checkpoints and restarts on a disk that fails, and after
 * each failure holds it to its promises: every acknowledged write is there, no half commit is, and
 * damage is named.
 */
import assert from 'node:assert/strict';
import { OrreryError } from '../../src/core/index.ts';
import { runSteps } from '../../src/core/steps.ts';
import { salvage } from '../../src/database/copying/repair.ts';
import { Survey } from '../../src/database/copying/survey.ts';
import { type Database, open, openInMemory } from '../../src/database/index.ts';
import { Random } from '../../src/ingest/simulator/random.ts';
import { DataDirectory, type Disk, MemoryDisk } from '../../src/log/index.ts';
import { type Fault, FaultyDisk, type Operation } from './faulty-disk.ts';
import { type Commit, randomCommit, STREAM } from './workload.ts';

const ROOT = '/world';
const LIVES = 3;
const STEPS_PER_LIFE = 12;
const APPLIES_TO: Record<Fault, RegExp> = {
  crash: /./,
  full: /append|create|rename/,
  fsync: /sync/,
};

/** What a database that has taken some number of commits holds. */
interface Outcome {
  readonly seq: number;
  readonly fingerprint: string;
  readonly next: number;
}

const outcomeOf = (database: Database): Outcome => ({
  seq: database.seq,
  fingerprint: database.fingerprint(),
  next: database.position(STREAM)?.next ?? 0,
});

const settle = async () => {
  for (let turn = 0; turn < 8; turn++) await undefined;
};

class Simulation {
  readonly #random: Random;
  readonly #disk: FaultyDisk;
  readonly #options;
  /** The commits that the log may hold, how many of them it must, and the outcome after each. */
  #commits: Commit[] = [];
  #acknowledged = 0;
  #outcomes: Outcome[];
  #model = openInMemory();
  #nowMs = 1_000_000;

  constructor(
    seed: number,
    private readonly met: Set<string>,
    skips?: FaultyDisk['skips'],
  ) {
    this.#random = new Random(seed);
    this.#disk = new FaultyDisk(this.#random);
    if (skips) this.#disk.skips = skips;
    this.#outcomes = [outcomeOf(this.#model)];
    this.#options = {
      checkpointBytes: this.#random.pick([300, 1500, 1 << 20]),
      retention: this.#random.pick([{}, {}, { maxBytes: 2500 }, { maxAgeMs: 5000 }]),
      historyBytes: 0,
      now: () => this.#nowMs,
      onWarning: (text: string) => text.startsWith('Cut') && met.add('torn tail'),
    };
  }

  async run(): Promise<void> {
    for (let life = 0; life < LIVES; life++) {
      await this.#live();
      if (this.#random.chance(0.7)) this.#disk.cutPower();
      this.#checkRecovery();
    }
    const disk = this.#disk.mount();
    open(ROOT, { ...this.#options, disk }).close();
    this.#disk.cutPower();
    this.#checkRecovery();
    this.#checkFlippedBit();
  }

  /** One process: it opens the directory and writes until it is killed, gives up, or closes. */
  async #live(): Promise<void> {
    this.#arm();
    const disk = this.#disk.mount();
    const database = this.#attempt(() => open(ROOT, { ...this.#options, disk }));
    for (let step = 0; database && step < STEPS_PER_LIFE; step++) {
      this.#nowMs += 1000;
      const roll = this.#random.next();
      if (roll < 0.12) this.#attempt(() => database.checkpoint());
      else if (roll < 0.3) this.#disk.finishSync();
      else if (!this.#write(database)) break;
      await settle();
      if (this.#disk.dead) break;
    }
    const count = this.#commits.length;
    const failed = database?.world.log.writer?.wal.failed;
    if (database && this.#random.chance(0.3)) {
      const closed = this.#attempt(() => database.close() ?? true);
      if (closed && !failed && !this.#disk.dead) this.#acknowledged = count;
    }
    this.#disk.dead = true;
    this.#disk.decide = () => undefined;
    // Work on other threads and timers dies with the process.
    database?.world.log.writer?.checkpointer.abort();
    await settle();
  }

  /** Chooses the faults of a life. Aiming at one kind of operation reaches the rare ones. */
  #arm(): void {
    const fault = this.#random.pick(['crash', 'crash', 'full', 'fsync'] as const);
    const aim = this.#random.pick([
      /./,
      /./,
      /wal\.log$/,
      /rename|remove/,
      /checkpoint/,
      /\.gz/,
      /Async/,
    ]);
    let countdown = Math.floor(this.#random.between(0, aim.source === '.' ? 60 : 8));
    let left = fault === 'full' ? this.#random.pick([1, 3, 10]) : 1;
    this.#disk.decide = (operation: Operation, path) => {
      const aimed = countdown < 0 || aim.test(`${operation} ${path}`);
      if (!aimed || !APPLIES_TO[fault].test(operation) || countdown-- > 0 || left-- <= 0)
        return undefined;
      const file = /(\.gz|checkpoint\.json|wal\.next|wal\.log|\.log|history|world)(\.tmp)?$/.exec(
        path,
      );
      this.met.add(`${fault} at ${operation} of ${file?.[1]}`);
      return fault;
    };
  }

  /** Says whether the process can go on writing. */
  #write(database: Database): boolean {
    const commit = randomCommit(this.#random, this.#outcomes.at(-1) as Outcome, this.#nowMs);
    const before = outcomeOf(database);
    const done = this.#attempt(() => commit.apply(database) ?? true);
    const usable = !this.#disk.dead && !database.world.log.writer?.wal.failed;
    if (!done) assert.deepEqual(outcomeOf(database), before, 'a failed write changed the graph');
    if (!done && usable) return true;
    commit.apply(this.#model);
    const count = this.#commits.push(commit);
    this.#outcomes.push(outcomeOf(this.#model));
    const acknowledge = () => {
      this.#acknowledged = Math.max(this.#acknowledged, count);
    };
    if (done && commit.waits) acknowledge();
    else if (done) database.durable().then(acknowledge, () => {});
    return usable;
  }

  /** Undefined if it failed, which it may only do with an error that blames the disk. */
  #attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (error instanceof OrreryError && /^(WAL|IO)_ERROR$/.test(error.code)) return undefined;
      throw error;
    }
  }

  #checkRecovery(): void {
    const disk = this.#disk.mount();
    const count = this.#checkOpens(disk, this.#acknowledged);
    if (count === this.#commits.length) return;
    this.met.add('unacknowledged commit lost');
    this.#commits.length = count;
    this.#outcomes.length = count + 1;
    this.#model = openInMemory();
    for (const commit of this.#commits) commit.apply(this.#model);
  }

  /** Checks that the directory holds some number of whole commits, at least `least`, and returns it. */
  #checkOpens(disk: Disk, least: number): number {
    const database = open(ROOT, { disk, readOnly: true });
    const found = outcomeOf(database);
    const count = this.#outcomes.findIndex(({ seq }) => seq === found.seq);
    assert(count >= 0, `half a commit: seq ${found.seq} ends none`);
    assert(count >= least, `an acknowledged write is lost: ${count} of ${least} commits are there`);
    assert.deepEqual(found, this.#outcomes[count]);
    const { earliestSeq } = database.stats();
    const past = this.#random.pick(
      this.#outcomes.slice(0, count + 1).filter(({ seq }) => seq >= earliestSeq),
    );
    assert.equal(database.at(past.seq).fingerprint(), past.fingerprint, `AS OF seq ${past.seq}`);
    return count;
  }

  /** A flipped bit is either harmless, or named; and then a repair gives whole commits. */
  #checkFlippedBit(): void {
    const files = this.#disk.paths().filter((path) => /\.(log|json|gz)$/.test(path));
    const path = this.#random.pick([...files, `${ROOT}/wal.log`]);
    const { length } = this.#disk.content(path);
    const from = this.#random.pick([0, Math.max(0, length - 200)]);
    const [byte, bit] = [this.#random.between(from, length), this.#random.between(0, 8)];
    this.#disk.flipBit(path, Math.floor(byte), Math.floor(bit));
    const source = new DataDirectory(this.#disk.mount(), ROOT);
    const all = this.#commits.length;
    const names = (error: unknown) => error instanceof OrreryError && error.message.includes(path);
    let refused = false;
    try {
      this.#checkOpens(source.disk, all);
    } catch (error) {
      if (!names(error)) throw error;
      refused = true;
    }
    let survey: Survey;
    try {
      survey = runSteps(new Survey(source).run());
    } catch (error) {
      // The bit was in the number of the format's version.
      if (names(error) && (error as OrreryError).code === 'FORMAT_TOO_NEW') return;
      throw error;
    }
    for (const problem of survey.problems) assert(problem.includes(path), problem);
    assert(survey.problems.size > 0 || !refused, `verifying misses the damage to ${path}`);
    if (survey.problems.size === 0) return;
    this.met.add(`flipped bit in ${/\.\w+$/.exec(path)}`);
    const target = new DataDirectory(new MemoryDisk(), ROOT);
    runSteps(salvage(source, survey, target));
    const hasWholeLog = path.includes('checkpoint') && source.historyFiles()[0]?.segment === 1;
    this.#checkOpens(target.disk, hasWholeLog || !refused ? all : 0);
  }
}

/** Throws if a promise is broken. Adds to `met` the faults that the run went through. */
export async function simulate(seed: number, met = new Set<string>(), skips?: FaultyDisk['skips']) {
  // Checkpoints are written in slices of time, so a seed repeats only on a clock of its own.
  const { now } = performance;
  const ticks = new Random(-seed);
  let elapsedMs = now.call(performance);
  performance.now = () => {
    elapsedMs += ticks.pick([0, 0, 3]);
    return elapsedMs;
  };
  try {
    await new Simulation(seed, met, skips).run();
  } catch (cause) {
    throw new Error(`Seed ${seed}: ${(cause as Error).message}`, { cause });
  } finally {
    performance.now = now;
    await new Promise(setImmediate);
  }
}
