import { Splitter } from './splitter.ts';

const MAX_RECORDS = 300;

/** A record near the top of a file. Empty ones are left out. */
export interface SampleRecord {
  readonly line: number;
  readonly texts: readonly string[];
  readonly written: string;
}

export interface Sample {
  readonly delimiter: string;
  readonly records: readonly SampleRecord[];
  readonly comments: readonly SampleRecord[];
  /** The commonest number of cells in a record. */
  readonly width: number;
  /** Most rows start with `#`, so it is part of their first cell and marks no comment. */
  readonly hashIsData: boolean;
}

/** Splits the top of a file in one of the ways that it might be meant. */
export function sampleOf(head: Buffer, ended: boolean, delimiter: string): Sample {
  const splitter = new Splitter(delimiter, Number.POSITIVE_INFINITY);
  const all: SampleRecord[] = [];
  let plainCount = 0;
  for (const chunk of ended ? [head, null] : [head]) {
    splitter.feed(chunk);
    while (plainCount < MAX_RECORDS && all.length < 20 * MAX_RECORDS && splitter.next()) {
      const { cells } = splitter;
      if (cells.usedCount === 0) continue;
      const written = cells.written.toString();
      all.push({ line: cells.line, texts: cells.texts(), written });
      if (!written.startsWith('#')) plainCount++;
    }
  }
  const hashed = all.filter(({ written, texts }) => /^#\w/.test(written) && texts.length > 1);
  const hashIsData =
    hashed.length > 0 && hashed.length >= plainCount && hashed.at(-1) === all.at(-1);
  const isComment = ({ written }: SampleRecord) =>
    /^\s*(?:%|```|\/\/|#(?!\w))/.test(written) || (!hashIsData && /^\s*#/.test(written));
  const records = all.filter((record) => !isComment(record));
  const width = commonest(records.map(({ texts }) => texts.length));
  return { delimiter, records, comments: all.filter(isComment), width, hashIsData };
}

/** Of equally common numbers the later wins, since titles come first. 0 if there are none. */
export function commonest(numbers: readonly number[]): number {
  const counts = new Map<number, number>();
  let best = 0;
  for (const number of numbers) {
    const count = (counts.get(number) ?? 0) + 1;
    counts.set(number, count);
    if (count >= (counts.get(best) ?? 0)) best = number;
  }
  return best;
}
