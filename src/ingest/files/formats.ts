import { OrreryError } from '../../core/index.ts';
import { layoutOf } from './delimited/layout.ts';
import { delimitedTable } from './delimited/table.ts';
import { CHUNK_BYTES, type Input } from './input.ts';
import { DEFAULT_MAX_LINE_BYTES, type FileFormat, type TableOptions } from './options.ts';
import { lineTooLong, type Table } from './table.ts';
import { LF, plainText } from './text/encoding.ts';
import { gunzipped } from './text/gzip.ts';
import { jsonLinesTable, jsonTable } from './text/json.ts';
import { Lookahead } from './text/lookahead.ts';
import { isTrackerFormat, trackerFormatOf, trackerTable } from './trackers.ts';

const SAMPLE_BYTES = CHUNK_BYTES / 2;

const CONVERT_BAG =
  'convert it: pip install rosbags && rosbags-convert --src BAG --dst NEW --dst-storage mcap';

/** Files that people take for something we read, and what to do with each. */
const FOREIGN: readonly (readonly [start: string, what: string, advice: string])[] = [
  ['PK\x03\x04', 'a zip archive or an Excel workbook', 'Unpack it, or save the sheet as CSV.'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook', 'Save the sheet as CSV.'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', 'Pipe it in: zstd -dc FILE | orrery ingest -'],
  ['\xfd7zXZ', 'compressed with xz', 'Pipe it in: xz -dc FILE | orrery ingest -'],
  ['BZh91AY', 'compressed with bzip2', 'Pipe it in: bzip2 -dc FILE | orrery ingest -'],
  ['SQLite format', 'an SQLite database', `If it is a ROS 2 bag, ${CONVERT_BAG}`],
  ['#ROSBAG', 'a ROS 1 bag', `Bags are read in MCAP storage, so ${CONVERT_BAG}`],
];

export interface TableRequest {
  /** Column names, in lower case, by which a header is known. */
  readonly names: readonly string[];
  /** Whether a file without a header may be taken for MOTChallenge, KITTI or TUM. */
  readonly trackers: boolean;
  /** The id of a trajectory, whose rows have none. */
  readonly stem?: string;
  /** There is no header, and a row may have any number of cells. */
  readonly ragged?: boolean;
}

/** Recognises a file by its content, never by its name, and starts reading it from the top. */
export async function openTable(
  input: Input,
  request: TableRequest,
  options: TableOptions,
): Promise<Table> {
  const table = await recognise(input, request, options);
  if (options.unwind === undefined || table.format.startsWith('json')) return table;
  const message = `--unwind is for JSON, and it is ${table.format}`;
  throw new OrreryError('INVALID_OPTION', message, {
    field: '--unwind',
    suggestion: 'Leave it out.',
  });
}

async function recognise(
  input: Input,
  request: TableRequest,
  options: TableOptions,
): Promise<Table> {
  const live = input.sizeBytes === null;
  let bytes = new Lookahead(input.chunks(), live);
  await bytes.require(4);
  const zipped = bytes.head[0] === 0x1f && bytes.head[1] === 0x8b;
  if (zipped) {
    bytes = new Lookahead(gunzipped(bytes), live);
    await bytes.require(4);
  }

  const start = bytes.head.toString('latin1', 0, 16);
  const format = options.format ?? binaryFormatOf(start);
  if (format === 'mcap') return (await import('./ros/bag.ts')).bagTable(bytes, options);
  if (format === 'parquet') {
    if (!live && !zipped) return (await import('./parquet.ts')).parquetTable(input);
    throw new OrreryError('INVALID_INPUT', 'Parquet cannot be read from a pipe or through gzip', {
      suggestion: 'Its index is at the end: save or unpack the file first.',
    });
  }
  const foreign = FOREIGN.find(([magic]) => start.startsWith(magic));
  if (foreign)
    throw new OrreryError('INVALID_INPUT', `it is ${foreign[1]}`, { suggestion: foreign[2] });
  return textTable(new Lookahead(plainText(bytes, options), live), request, options);
}

function binaryFormatOf(start: string): FileFormat | undefined {
  if (start.startsWith('\x89MCA')) return 'mcap';
  return start.startsWith('PAR1\x15') ? 'parquet' : undefined;
}

/** Text may have a stray control code, or cells padded with NUL, but not many kinds of them. */
function isBinary(head: Buffer): boolean {
  const controls = new Set(head.subarray(0, 1024).filter((byte) => byte < 9));
  return controls.size > 2;
}

function jsonFormatOf(head: Buffer): FileFormat | undefined {
  const top = head.toString('latin1', 0, SAMPLE_BYTES).replace(/^\s*(?:(?:#|\/\/|```).*\s*)*/, '');
  if (/^\[\s*(?:[[{\]]|$)/.test(top)) return 'json';
  if (!/^\{\s*["}]/.test(top)) return undefined;
  // One object a line, even if the first is damaged; otherwise objects that span lines.
  return /^.*(?:\},?[ \t]*\n|\n\{|$)/.test(top) ? 'jsonl' : 'json';
}

async function textTable(
  text: Lookahead,
  request: TableRequest,
  options: TableOptions,
): Promise<Table> {
  const maxLineBytes = options.maxLineBytes ?? DEFAULT_MAX_LINE_BYTES;
  const named = [
    ...Object.values(options.map ?? {}).flatMap((n) => [n, ...n.split('+')]),
    ...(options.columns ?? []),
  ];
  const names = new Set([...request.names, ...named.map((name) => name.toLowerCase())]);
  const headerless =
    request.ragged || options.columns !== undefined || isTrackerFormat(options.format);

  // A pipe may have sent no more than a title so far, so look again until there is a row.
  for (;;) {
    const seenBytes = text.head.length;
    await text.require(seenBytes < SAMPLE_BYTES ? seenBytes + 1 : 2 * seenBytes);
    await text.sample(SAMPLE_BYTES);
    const { head, ended } = text;
    if (isBinary(head)) {
      throw new OrreryError('INVALID_INPUT', 'it is neither text, Parquet nor MCAP', {
        suggestion: 'Check that this is the right file.',
      });
    }
    const json = options.format ?? jsonFormatOf(head);
    if (json === 'json') return jsonTable(text, maxLineBytes, options.unwind);
    if (json === 'jsonl') return jsonLinesTable(text, maxLineBytes, options.unwind);

    const layout = layoutOf(head, ended, { names, headerless }, options);
    if (layout.rows.length === 0 && !ended) {
      if (head.length - head.lastIndexOf(LF) > maxLineBytes) {
        throw lineTooLong(head.toString('latin1').split('\n').length, maxLineBytes);
      }
      if (head.length <= 2 * maxLineBytes) continue;
      throw new OrreryError('INVALID_INPUT', `its first ${head.length} bytes hold no row`);
    }
    if (request.ragged) return delimitedTable(text, layout, { ...options, columns: [] });
    const mayBeTracker = request.trackers && !options.format && !headerless && !layout.names;
    const format = mayBeTracker ? trackerFormatOf(layout) : options.format;
    if (!isTrackerFormat(format)) return delimitedTable(text, layout, options);
    const numbered = delimitedTable(text, layout, { ...options, columns: undefined });
    return trackerTable(numbered, layout, format, request.stem);
  }
}
