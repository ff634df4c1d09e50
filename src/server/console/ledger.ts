import { StringDecoder } from 'node:string_decoder';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database } from '../../database/index.ts';
import { LogReader, type LogRecord, segmentStart, seqCount } from '../../log/index.ts';
import type { Letter } from './protocol.ts';

const SLICE_MS = 4;
const SHOWN_LETTER_BYTES = 200;
const MAX_SOURCES = 1000;

export type Segment = Database['world']['state']['segments'][number];

/** A moment as two bounds, both inclusive. On the seq axis the time is Infinity. */
export interface Cut {
  readonly seq: number;
  readonly timeUs: number;
}

export interface Commit {
  readonly seq: number;
  readonly atMs: number;
  /** Where its observations start in the ledger's columns, and how many there are. */
  readonly first: number;
  readonly observations: number;
  readonly earliestUs: number;
  readonly latestUs: number;
}

/** The event time of each source's newest report. */
export type LastReports = Map<string, number>;

export function noteReport(reports: LastReports, source: string, timeUs: number): void {
  const lastUs = reports.get(source);
  if (lastUs === undefined ? reports.size < MAX_SOURCES : timeUs > lastUs) {
    reports.set(source, timeUs);
  }
}

/** Text as it is. Of other bytes, such as protobuf's, those that are not ASCII are escaped. */
function excerptOf(bytes: Uint8Array): string {
  const start = Buffer.from(bytes.subarray(0, SHOWN_LETTER_BYTES));
  const text = new StringDecoder().write(start);
  if (!/\ufffd|[^\P{Cc}\t\r\n]/u.test(text)) return text;
  const escaped = (byte: string) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return start.toString('latin1').replace(/[^ -~]/g, escaped);
}

/** Who reported when in one segment of the log, and what was rejected: all but the content. */
export class Ledger {
  readonly commits: Commit[] = [];
  readonly timesUs: number[] = [];
  readonly lastReports: LastReports = new Map();
  readonly #sources: string[] = [];
  /** A dead letter takes no seq and has no event time, so it is placed where both then stood. */
  readonly #letters: (Cut & { readonly letter: Letter })[] = [];
  readonly #reader: LogReader;
  #clockUs: number;
  #reading: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly segment: Segment,
  ) {
    const start = segmentStart(segment.segment, segment.seq);
    this.#reader = new LogReader(database.world.log.directory, start);
    this.#clockUs = segment.latestBeforeUs;
  }

  /** Reads on, in time slices, until it holds this seq and this many dead letters. */
  readTo(seq: number, deadLetters: number): Promise<void> {
    const isDone = () => this.#reader.place.seq >= seq && this.#letters.length >= deadLetters;
    const read = async () => {
      if (isDone()) return;
      await this.database.durable();
      let untilMs = performance.now() + SLICE_MS;
      for (const record of this.#reader.records()) {
        if (this.#reader.place.segment > this.segment.segment) return;
        this.#note(record);
        if (isDone()) return;
        if (performance.now() < untilMs) continue;
        await nextTurn();
        this.database.world.checkOpen();
        untilMs = performance.now() + SLICE_MS;
      }
    };
    const reading = this.#reading.then(read, read);
    this.#reading = reading;
    return reading;
  }

  /** Visits the observations of a commit that a moment includes. */
  visit(commit: Commit, cut: Cut, visitor: (timeUs: number, source: string) => void): void {
    const end = commit.first + commit.observations - Math.max(commit.seq - cut.seq, 0);
    for (let at = commit.first; at < end; at++) {
      if (this.timesUs[at] <= cut.timeUs) visitor(this.timesUs[at], this.#sources[at]);
    }
  }

  lastReportsAt(cut: Cut): LastReports {
    const isIncluded = ({ seq, latestUs }: Commit) => seq <= cut.seq && latestUs <= cut.timeUs;
    if (this.commits.every(isIncluded)) return this.lastReports;
    const reports: LastReports = new Map();
    const note = (timeUs: number, source: string) => noteReport(reports, source, timeUs);
    for (const commit of this.commits) this.visit(commit, cut, note);
    return reports;
  }

  /** Oldest first. */
  lettersAt(cut: Cut): Letter[] {
    return this.#letters
      .filter(({ seq, timeUs }) => seq <= cut.seq && timeUs <= cut.timeUs)
      .map(({ letter }) => letter);
  }

  #note(record: LogRecord): void {
    const { seq, atMs } = record;
    const observations = record.type === 'observe' ? record.observations : [];
    const first = this.timesUs.length;
    let [earliestUs, latestUs] = [Infinity, -Infinity];
    for (const { timeUs, source } of observations) {
      this.timesUs.push(timeUs);
      this.#sources.push(source);
      noteReport(this.lastReports, source, timeUs);
      earliestUs = Math.min(earliestUs, timeUs);
      latestUs = Math.max(latestUs, timeUs);
    }
    if (seqCount(record) > 0) {
      this.commits.push({
        seq,
        atMs,
        first,
        observations: observations.length,
        earliestUs,
        latestUs,
      });
    }
    if (record.type !== 'observe') return;

    const stream = record.position?.name ?? record.position?.stream ?? null;
    this.#clockUs = Math.max(this.#clockUs, record.tickUs ?? -Infinity);
    let before = 0;
    for (const { offset, reason, bytes } of record.deadLetters.toSorted(
      (a, b) => a.offset - b.offset,
    )) {
      for (; before < observations.length && observations[before].offset <= offset; before++) {
        this.#clockUs = Math.max(this.#clockUs, observations[before].timeUs);
      }
      const letter = { stream, offset, reason, text: excerptOf(bytes), atMs };
      this.#letters.push({
        seq: seq - observations.length + before,
        timeUs: this.#clockUs,
        letter,
      });
    }
    this.#clockUs = Math.max(this.#clockUs, latestUs);
  }
}
