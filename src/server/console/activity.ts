import type { Database } from '../../database/index.ts';
import { LogReader, type LogRecord, segmentStart, seqCount } from '../../log/index.ts';
import type { Axis, Timeline } from './protocol.ts';
import { TimeBuckets } from './time-buckets.ts';

const BINS = 160;
/** Reading starts at the last segment that begins at least this far back. */
const LOOK_BACK_SEQS = 2_000_000;
const MAX_COMMITS = 200_000;
const MAX_SOURCES = 1000;
const SLICE_MS = 25;
const RATE_WINDOW_MS = 5000;

interface Commit {
  readonly seq: number;
  readonly observations: number;
  readonly atMs: number;
  readonly earliestUs: number;
  readonly latestUs: number;
}

/** What happened when in one world. It reads the log in slices, and only while a page is asking. */
export class Activity {
  /** The event time of each source's newest report. */
  readonly lastReportsUs = new Map<string, number>();
  #times = new TimeBuckets();
  #commits: Commit[] = [];
  #reader: LogReader | undefined;
  #readSeq = 0;
  #partial = false;

  constructor(private readonly database: Database) {}

  readOn(): this {
    const { world, seq } = this.database;
    const { segments } = world.state;
    const start = segments.findLast((each) => each.seq <= seq - LOOK_BACK_SEQS) ?? segments[0];
    if (start === undefined) return this;
    if (this.#reader === undefined || this.#readSeq < start.seq) {
      this.#reader = new LogReader(world.log.directory, segmentStart(start.segment, start.seq));
      this.#readSeq = start.seq;
      this.#times = new TimeBuckets();
      this.#commits = [];
    }
    const untilMs = performance.now() + SLICE_MS;
    this.#partial = false;
    for (const record of this.#reader.records()) {
      if (record.seq > this.#readSeq) this.#note(record);
      this.#partial = performance.now() > untilMs && record.seq < seq;
      if (this.#partial) break;
    }
    return this;
  }

  /** Both axes, over the last `spanMs` of event time. */
  timeline(spanMs: number): Timeline {
    const { name, seq, world } = this.database;
    const { earliestUs, latestUs } = this.#times;
    const fromUs = Math.max(earliestUs, latestUs - spanMs * 1000);
    const before = this.#commits.findLast((each) => each.observations && each.latestUs < fromUs);
    const time = {
      from: fromUs / 1000,
      to: latestUs / 1000,
      bins: this.#times.rates(fromUs, latestUs, BINS),
    };
    return {
      world: name,
      seq: this.#seqAxis(Math.min(Math.max(before?.seq ?? 0, world.past.earliestSeq), seq), seq),
      time: Number.isFinite(latestUs) ? time : null,
      partial: this.#partial,
    };
  }

  /** The end of the next commit, or of the one before. Where commits are not known, the next seq. */
  commitBeside(seq: number, direction: 1 | -1): number {
    const { seq: head, world } = this.database;
    const [first] = this.#commits;
    const floor = first ? first.seq - Math.max(first.observations, 1) : Infinity;
    let found: number | undefined;
    if (seq >= floor && seq <= this.#readSeq) {
      if (direction === 1) found = this.#commits.find((each) => each.seq > seq)?.seq;
      else if (seq > floor) found = this.#commits.findLast((each) => each.seq < seq)?.seq ?? floor;
    }
    return Math.min(Math.max(found ?? seq + direction, world.past.earliestSeq), head);
  }

  timeBeside(timeMs: number, direction: 1 | -1): number {
    return this.#times.beside(Math.round(timeMs * 1000), direction) / 1000;
  }

  /** Observations committed a second, lately. */
  perSecond(nowMs: number): number {
    const from = this.#commits.findLastIndex(({ atMs }) => atMs < nowMs - RATE_WINDOW_MS) + 1;
    const count = this.#commits.slice(from).reduce((sum, each) => sum + each.observations, 0);
    return (count * 1000) / RATE_WINDOW_MS;
  }

  get lagMs(): number | null {
    const last = this.#commits.findLast(({ observations }) => observations > 0);
    return last ? last.atMs - last.latestUs / 1000 : null;
  }

  #note(record: LogRecord): void {
    this.#readSeq = record.seq;
    if (seqCount(record) === 0) return;
    const observations = record.type === 'observe' ? record.observations : [];
    let [earliestUs, latestUs] = [Infinity, -Infinity];
    for (const { timeUs, source } of observations) {
      this.#times.add(timeUs);
      earliestUs = Math.min(earliestUs, timeUs);
      latestUs = Math.max(latestUs, timeUs);
      const lastUs = this.lastReportsUs.get(source);
      if (lastUs === undefined ? this.lastReportsUs.size < MAX_SOURCES : timeUs > lastUs) {
        this.lastReportsUs.set(source, timeUs);
      }
    }
    const { seq, atMs } = record;
    this.#commits.push({ seq, atMs, observations: observations.length, earliestUs, latestUs });
    if (this.#commits.length > MAX_COMMITS) this.#commits = this.#commits.slice(MAX_COMMITS / 4);
  }

  /** Every part has as many seqs as the next, so its activity is how little event time they took. */
  #seqAxis(from: number, to: number): Axis {
    const commits = this.#commits.filter((each) => each.observations > 0 && each.seq > from);
    const parts = Math.max(1, Math.min(BINS, Math.floor(commits.length / 2)));
    const partSeqs = Math.max(to - from, 1) / parts;
    const spansUs = new Array<number>(parts).fill(0);
    let clockUs = commits[0]?.earliestUs ?? 0;
    for (const { seq, observations, earliestUs, latestUs } of commits) {
      // A commit's time is shared between the parts that it lies in.
      const [start, end] = [(seq - observations - from) / partSeqs, (seq - from) / partSeqs];
      const usPerPart = (latestUs - (latestUs > clockUs ? clockUs : earliestUs)) / (end - start);
      for (let part = Math.max(Math.floor(start), 0); part < Math.min(end, parts); part++) {
        spansUs[part] += usPerPart * (Math.min(end, part + 1) - Math.max(start, part));
      }
      clockUs = Math.max(clockUs, latestUs);
    }
    return { from, to, bins: spansUs.map((spanUs) => spanUs && (partSeqs * 1e6) / spanUs) };
  }
}
