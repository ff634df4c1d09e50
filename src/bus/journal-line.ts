/**
 * The journal is checksummed JSON lines: a header, then changes and runs of events. In a run a tab
 * comes before each event. JSON text has no raw tabs of its own, so a run can be replayed and
 * split into events without parsing them.
 */
import { OrreryError } from '../core/index.ts';
import { type DiskFile, isIntact, LineBuilder, splitLines } from '../log/index.ts';
import type { Change, Ordinal } from './change.ts';
import { type EventText, timeOf } from './event.ts';
import type { Extent } from './extents.ts';

export const HEADER = { format: 'orrery-bus', version: 1 } as const;

const TAB = 0x09;
const COMMA = 0x2c;

/** Consecutive events of one topic. */
export interface Run {
  readonly first: number;
  readonly events: EventText[];
}

export interface RunHeader {
  readonly op: 'events';
  readonly topic: string;
  readonly first: number;
  readonly last: number;
  readonly lastMs: number;
  readonly ordinals?: readonly Ordinal[];
}

function runPrefix(topic: string): string {
  return `"op":"events","topic":${JSON.stringify(topic)},`;
}

/** Appends lines to a file, several to a write. */
export class LineWriter {
  readonly #builder = new LineBuilder();
  #lines: Buffer[] = [];

  /** `size` counts the lines that are not written yet too. */
  constructor(
    readonly file: DiskFile,
    public size: number,
  ) {}

  addObject(object: Change | typeof HEADER): void {
    this.#add(this.#builder.begin().fields(object).end());
  }

  addRun(topic: string, { first, events }: Run, ordinals?: readonly Ordinal[]): Extent {
    const last = first + events.length - 1;
    const lastMs = timeOf(events[events.length - 1]);
    const line = this.#builder.begin().text(runPrefix(topic));
    line.fields({ first, last, lastMs, ordinals }).raw(',"events":[\t');
    const start = this.size;
    this.#add(line.text(events.join(',\t')).raw(']').end());
    return { first, last, lastMs, start, end: this.size, bytes: this.size - start };
  }

  /** Whole lines from another journal. */
  addBytes(lines: Buffer): void {
    this.#lines.push(lines);
    this.size += lines.length;
  }

  write(): void {
    const lines = this.#lines;
    this.#lines = [];
    if (lines.length > 0) this.file.append(lines.length === 1 ? lines[0] : Buffer.concat(lines));
  }

  #add(line: Buffer): void {
    this.addBytes(Buffer.from(line));
  }
}

/** What an intact line says, leaving out the events of a run. */
export function parseLine(line: Buffer): Change | RunHeader {
  const tab = line.indexOf(TAB);
  return JSON.parse(tab < 0 ? line.toString() : `${line.toString('utf8', 0, tab)}]}`);
}

export function readExtent(file: DiskFile, topic: string, extent: Extent): Run {
  const prefix = Buffer.from(runPrefix(topic));
  const events: EventText[] = [];
  for (const line of splitLines(file.read(extent.start, extent.end - extent.start))) {
    const fields = line.indexOf(COMMA) + 1;
    const end = Math.min(line.length, fields + prefix.length);
    if (prefix.compare(line, fields, end) !== 0 || !isIntact(line)) continue;
    const texts = line.toString('utf8', line.indexOf(TAB) + 1, line.length - ']}'.length);
    for (const event of texts.split(',\t')) events.push(event);
  }
  if (events.length !== extent.last - extent.first + 1) {
    const place = `bytes ${extent.start} to ${extent.end}`;
    throw new OrreryError('DATA_DAMAGED', `The bus journal is damaged within ${place}`);
  }
  return { first: extent.first, events };
}
