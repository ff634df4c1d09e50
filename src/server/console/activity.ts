import { setTimeout as sleep } from 'node:timers/promises';
import type { Commit } from './ledger.ts';
import type { Ledgers } from './ledgers.ts';
import type { Axis, Timeline } from './protocol.ts';
import { TimeBuckets } from './time-buckets.ts';

const BINS = 160;
const MAX_COMMITS = 200_000;
/** A long log takes a while to read, and the page is shown what there is after this. */
const PATIENCE_MS = 250;

/** What happened when in one world. It catches up with the log only while a page is asking. */
export class Activity {
  #times = new TimeBuckets();
  #commits: Commit[] = [];
  #readSeq = 0;
  #reading: Promise<void> | undefined;

  constructor(private readonly ledgers: Ledgers) {}

  /** Both axes, over the last `spanMs` of event time; without it, over all but stray times. */
  async timeline(spanMs?: number): Promise<Timeline> {
    await Promise.race([this.#catchUp(), sleep(PATIENCE_MS, undefined, { ref: false })]);
    const { name, seq, world } = this.ledgers.database;
    const { earliestUs, latestUs } = this.#times;
    const sinceUs = latestUs - (spanMs ?? Infinity) * 1000;
    const fromUs = Math.max(
      spanMs === undefined ? this.#times.earliestUsualUs : earliestUs,
      sinceUs,
    );
    // Late reports come after the first commit of the span, and must not move its start.
    const first = this.#commits.findIndex((each) => each.latestUs >= sinceUs);
    const before = spanMs === undefined ? undefined : this.#commits[first - 1];
    const time = {
      from: fromUs / 1000,
      to: latestUs / 1000,
      bins: this.#times.rates(fromUs, latestUs, BINS),
    };
    return {
      world: name,
      seq: this.#seqAxis(Math.min(Math.max(before?.seq ?? 0, world.past.earliestSeq), seq), seq),
      time: Number.isFinite(latestUs) ? time : null,
      partial: this.#reading !== undefined,
    };
  }

  /** The end of the next commit, or of the one before. */
  async commitBeside(seq: number, direction: 1 | -1): Promise<number> {
    const segment = this.ledgers.holding(direction === 1 ? seq + 1 : seq);
    if (segment === undefined) return 0;
    const { commits } = await this.ledgers.of(segment);
    const head = this.ledgers.database.seq;
    if (direction === 1) return Math.min(commits.find((each) => each.seq > seq)?.seq ?? head, head);
    return commits.findLast((each) => each.seq < seq && each.seq <= head)?.seq ?? segment.seq;
  }

  async timeBeside(timeMs: number, direction: 1 | -1): Promise<number> {
    await this.#catchUp();
    return this.#times.beside(Math.round(timeMs * 1000), direction) / 1000;
  }

  #catchUp(): Promise<void> {
    this.#reading ??= this.#read().finally(() => {
      this.#reading = undefined;
    });
    return this.#reading;
  }

  async #read(): Promise<void> {
    const { ledgers } = this;
    const fromSeq = ledgers.lookBackFrom(ledgers.database.seq);
    if (this.#readSeq < fromSeq) {
      this.#readSeq = fromSeq;
      this.#times = new TimeBuckets();
      this.#commits = [];
    }
    const first = ledgers.holding(this.#readSeq + 1)?.segment ?? 0;
    for (const segment of ledgers.segments.filter((each) => each.segment >= first)) {
      const { commits, timesUs } = await ledgers.of(segment);
      for (const commit of commits.filter(({ seq }) => seq > this.#readSeq)) {
        const end = commit.first + commit.observations;
        for (let at = commit.first; at < end; at++) this.#times.add(timesUs[at]);
        this.#commits.push(commit);
        this.#readSeq = commit.seq;
      }
      if (this.#commits.length > MAX_COMMITS) this.#commits = this.#commits.slice(-MAX_COMMITS / 2);
    }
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
