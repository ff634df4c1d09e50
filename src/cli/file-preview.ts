import { dateTimeOfEpoch, mapToJs, type Observation, type Rejection } from '../core/index.ts';
import { type FileOptions, type ObservationFile, openFile } from '../ingest/index.ts';
import type { Context } from './command.ts';

const PREVIEW_ROWS = 10;
/** A pipe may never end, so once it has given a row it has this long to give the others. */
const PIPE_WAIT_MS = 1000;

/** Every column that a preview may have, in order. It shows those that some row fills. */
const COLUMNS = [
  ...['file', 'offset', 'label', 'id', 'relation', 'target_label', 'target', 'source', 'time'],
  ...['confidence', 'class', 'x', 'y', 'latitude', 'longitude', 'z', 'retract', 'properties'],
  'rejected',
];

type Read = Observation | Rejection;
type Shown = Readonly<Record<string, unknown>>;

/** `--dry-run`: prints how the first rows of each file would be read. */
export async function previewFiles(
  paths: readonly string[],
  options: FileOptions,
  { out }: Context,
): Promise<void> {
  const shown: Shown[] = [];
  for (const path of paths) {
    const reading = new AbortController();
    const onWarning = (text: string) => out.warn(text);
    const file = await openFile(path, { onWarning, ...options, signal: reading.signal });
    out.note(`${file.name}: ${[file.format, ...file.traits].join(', ')}`, 'dim');
    const rows = await (file.format === 'mcap'
      ? firstOfEachSource(file)
      : firstRows(rowsOf(file), reading));
    for (const line of file.contents()) out.note(`  ${line}`, 'dim');
    for (const row of rows) {
      const cells = 'reason' in row ? { rejected: row.reason } : flatForm(row);
      shown.push({ file: paths.length > 1 ? file.name : undefined, offset: row.offset, ...cells });
    }
  }
  const columns = COLUMNS.filter((column) => shown.some((row) => row[column] !== undefined));
  out.rows({ columns, rows: shown.map((row) => columns.map((column) => row[column] ?? null)) });
}

/** As many rows as a preview shows. `reading` is what ends the chunks. */
export async function firstRows<Row>(
  chunks: AsyncIterable<readonly Row[]>,
  reading: AbortController,
): Promise<Row[]> {
  const first: Row[] = [];
  let timer: NodeJS.Timeout | undefined;
  for await (const rows of chunks) {
    first.push(...rows.slice(0, PREVIEW_ROWS - first.length));
    if (first.length === PREVIEW_ROWS) break;
    if (first.length > 0) timer ??= setTimeout(() => reading.abort(), PIPE_WAIT_MS).unref();
  }
  clearTimeout(timer);
  return first;
}

async function* rowsOf(file: ObservationFile): AsyncGenerator<Read[]> {
  for await (const { observations, rejections } of file.batches) {
    yield [...observations, ...rejections].sort((a, b) => a.offset - b.offset);
  }
}

/** A bag is read to its end, since a topic may start at any point. */
async function firstOfEachSource(file: ObservationFile): Promise<Read[]> {
  const first = new Map<string | null, Read>();
  for await (const { observations, rejections } of file.batches) {
    for (const row of observations) if (!first.has(row.source)) first.set(row.source, row);
    if (rejections.length > 0 && !first.has(null)) first.set(null, rejections[0]);
  }
  return [...first.values()].sort((a, b) => a.offset - b.offset);
}

function flatForm(observation: Observation): Shown {
  const { label, id, relation, source, confidence, position, properties } = observation;
  const [first, second] = position?.geodetic ? ['longitude', 'latitude'] : ['x', 'y'];
  return {
    ...{ label, id, source, confidence, class: observation.class },
    ...{
      relation: relation?.type,
      target_label: relation?.targetLabel,
      target: relation?.targetId,
    },
    time: dateTimeOfEpoch(BigInt(observation.timeUs) * 1000n).toString(),
    [first]: position?.x,
    [second]: position?.y,
    z: position?.z ?? undefined,
    retract: observation.retract || undefined,
    properties: properties ? mapToJs(properties, true) : undefined,
  };
}
