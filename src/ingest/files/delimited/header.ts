import { commonest, type Sample, type SampleRecord } from './sample.ts';
import { looksNumeric } from './spelling.ts';

/** What the caller knows about the columns. */
export interface Expectation {
  /** Names that a header is likely to have, in lower case. */
  readonly names: ReadonlySet<string>;
  /** The file has no header, or one that is to be passed over. */
  readonly headerless: boolean;
}

export interface Header {
  /** Undefined if there is no header. */
  readonly names: readonly string[] | undefined;
  /** Everything above this line is a title, a comment or the header. */
  readonly firstLine: number;
  /** How many of the names were expected. */
  readonly hits: number;
}

const MAX_TITLE_RECORDS = 100;

const filledCount = ({ texts }: SampleRecord) => texts.filter((text) => text !== '').length;
/** A number, a date or a time. */
const isFigure = (text: string) => looksNumeric(text) || /^\d+[-/:. ]\w/.test(text);
const figureCount = ({ texts }: SampleRecord) => texts.filter(isFigure).length;

/** Finds the header among the titles and comments above the data. */
export function headerOf(sample: Sample, expected: Expectation): Header {
  const { records, width } = sample;
  const top = records.slice(0, MAX_TITLE_RECORDS);
  const typicalFilled = commonest(records.map(filledCount));
  const hasFigures = commonest(records.map(figureCount)) > 0;
  const hitsOf = (texts: readonly string[]) =>
    new Set(texts.map((text) => text.toLowerCase()).filter((t) => expected.names.has(t))).size;
  const isSparse = (record: SampleRecord) => filledCount(record) * 2 <= typicalFilled;
  const isTitle = (record: SampleRecord) => {
    if (figureCount(record) === 0) return hasFigures || isSparse(record);
    // With no header to come, a row that has a figure is never passed over unreported.
    return !expected.headerless && isSparse(record) && !isFigure(record.texts[0]);
  };

  const firstData = top.find((record) => !isTitle(record));
  const firstLine = firstData?.line ?? 1;
  const headed = (record: SampleRecord, names = record.texts): Header => ({
    names,
    firstLine: record.line + record.written.split('\n').length,
    hits: hitsOf(names),
  });

  // A lone familiar word further down is more likely data than a header.
  const candidates = top
    .map((record) => ({ record, hits: hitsOf(record.texts) }))
    .filter(({ record, hits }) => hits >= (record.line <= firstLine ? 1 : 2))
    .filter(({ record, hits }) => hits > 1 || record.texts.length >= width - 1);
  const best = candidates.sort((a, b) => b.hits - a.hits).at(0);
  if (expected.headerless) {
    const repeatsNames = best && best.record.line === firstLine && best.hits > 1;
    return { names: undefined, firstLine: firstLine + (repeatsNames ? 1 : 0), hits: 0 };
  }
  if (best) return headed(best.record);

  const wordy = top.find(
    (record) =>
      record.line <= firstLine &&
      figureCount(record) === 0 &&
      record.texts.length >= width - 1 &&
      !isSparse(record),
  );
  if (wordy) return headed(wordy);

  // NumPy and many loggers write the header as the last comment.
  const comment = sample.comments.findLast(({ line }) => line < firstLine);
  const names = comment && uncommented(comment, sample.delimiter);
  if (comment && names?.length === width && hitsOf(names) > 0) return headed(comment, names);
  return { names: undefined, firstLine, hits: 0 };
}

function uncommented({ texts }: SampleRecord, delimiter: string): string[] {
  const first = texts[0].replace(/^(?:#+|%|\/\/)\s*/, '');
  return first === '' && delimiter === ' ' ? texts.slice(1) : [first, ...texts.slice(1)];
}
