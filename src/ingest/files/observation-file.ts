import { basename } from 'node:path';
import { type Batch, DEFAULT_WORLD, FLAT_FIELDS, type FlatField } from '../../core/index.ts';
import { noValidRow, warnOfMixedColumns } from './advice.ts';
import { openTable, type TableRequest } from './formats.ts';
import { Input } from './input.ts';
import { type Mapped, Mapper } from './mapper.ts';
import { inFile, warningOf } from './naming.ts';
import type { FileFormat, FileOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { frameCheck } from './ros/frames.ts';
import { checkFirstRows, mayNeedDateOrder, provenDateOrder } from './survey.ts';
import type { Row, Table } from './table.ts';

/** Rejections are held back until a row is valid. A file that starts with more is refused. */
const MAX_LEADING_REJECTIONS = 100_000;
const MAX_LEADING_BYTES = 32 << 20;

/** A file that is open, and known to have a valid row. */
export interface ObservationFile {
  readonly name: string;
  readonly format: FileFormat;
  /** What was found out about the file, in words, such as `decimal commas`. */
  readonly traits: readonly string[];
  /** For a ROS bag, a line on each topic as far as it has been read; otherwise empty. */
  contents(): string[];
  /** What the offsets of its observations count. */
  readonly unit: 'line' | 'row' | 'message';
  /** Null for a pipe. */
  readonly sizeBytes: number | null;
  readonly readBytes: number;
  /**
   * Every row from the top, once; a sink knows by their position which it already has. Batches from
   * a pipe have no position, and come as its rows do. The file closes when the iteration ends.
   */
  readonly batches: AsyncIterable<Batch>;
  close(): Promise<void>;
}

/**
 * Opens a file of observations in any format, or standard input for `-`. It reads as far as the
 * first valid row, and if there is none throws an error that names the option that would help.
 */
export async function openFile(path: string, given: FileOptions = {}): Promise<ObservationFile> {
  const input = await Input.open(path, given.signal);
  const options = warningOf(input.name, given);
  try {
    const table = await openTable(input, requestOf(input, options), options);
    const mapped = mappedChunks(input, table, options);
    const first = await mapped.next();
    const stream = input.sizeBytes === null ? null : await streamOf(input, table, options);
    if (table.format === 'mot' && options.fps === undefined && options.timeUnit === undefined) {
      options.onWarning?.(`frames are taken as ${table.fps} a second; --fps gives another rate`);
    }

    async function* batches(): AsyncGenerator<Batch> {
      const world = options.world ?? DEFAULT_WORLD;
      try {
        for (let step = first; !step.done; step = await mapped.next()) {
          const { observations, rejections, next } = step.value;
          const position = stream === null ? null : { stream, name: input.name, next };
          yield { world, position, observations, rejections };
        }
      } catch (error) {
        if (!options.signal?.aborted) throw inFile(input.name, error);
      } finally {
        input.close();
      }
    }

    const { format, traits, unit } = table;
    return {
      ...{ name: input.name, format, traits, unit, sizeBytes: input.sizeBytes },
      get readBytes() {
        return input.readBytes;
      },
      contents: () => table.contents?.() ?? [],
      batches: batches(),
      close: async () => input.close(),
    };
  } catch (error) {
    input.close();
    options.signal?.throwIfAborted();
    throw inFile(input.name, error);
  }
}

/** A trajectory without `id` takes the file's name up to the first dot. */
function requestOf({ name }: Input, { id }: FileOptions): TableRequest {
  const stem = id === undefined ? basename(name).replace(/(?<=.)\..*/, '') : undefined;
  return { names: FLAT_FIELDS, trackers: true, stem };
}

/** Never yields an empty chunk, and the first one has a valid row. */
async function* mappedChunks(input: Input, table: Table, options: FileOptions) {
  const mapper = new Mapper(table, options);
  const checkFrames = table.format === 'mcap' ? frameCheck(options.onWarning) : undefined;
  let firstPlan: Plan<FlatField> | undefined;
  let held: Mapped['rejections'] | undefined = [];
  let heldBytes = 0;
  const refusal = (rejections: Mapped['rejections'], verdict: string) => {
    const first = firstPlan && { rejection: rejections[0], plan: firstPlan };
    return noValidRow(table, first, verdict, options);
  };

  for await (let rows of table.chunks) {
    if (firstPlan === undefined) {
      const kept = Array.from(rows, (row) => row.copy());
      if (kept.length === 0) continue;
      await survey(kept, input, table, mapper, options);
      firstPlan = mapper.planFor(kept[0]);
      rows = kept;
    }
    const chunk = mapper.map(rows);
    checkFrames?.(chunk.observations);
    if (held === undefined) {
      if (chunk.next > 0) yield chunk;
    } else if (chunk.observations.length > 0) {
      warnOfMixedColumns(chunk.observations, table, options);
      yield { ...chunk, rejections: held.concat(chunk.rejections) };
      held = undefined;
    } else {
      for (const rejection of chunk.rejections) {
        held.push(rejection);
        heldBytes += rejection.bytes.length;
      }
      if (held.length > MAX_LEADING_REJECTIONS || heldBytes > MAX_LEADING_BYTES) {
        throw refusal(held, `none of its first ${held.length} rows is valid`);
      }
    }
  }
  if (held) throw refusal(held, 'it has no valid row');
}

async function survey(
  rows: Row[],
  input: Input,
  table: Table,
  mapper: Mapper,
  options: FileOptions,
) {
  checkFirstRows(rows, table, mapper, options);
  if (options.dateOrder !== undefined || !mayNeedDateOrder(rows, mapper)) return;
  // A file is searched to its end if need be, which a pipe cannot be.
  const searched =
    input.sizeBytes === null
      ? { chunks: [rows], unit: table.unit }
      : await openTable(input, requestOf(input, options), options);
  const order = await provenDateOrder(searched, mapper);
  if (order) mapper.readDatesAs(order);
}

/** The same bytes read in another way are other observations, so the options are in the digest. */
async function streamOf(input: Input, { format, fps }: Table, options: FileOptions) {
  const { label, source, timeUnit, timezone, dateOrder, confidenceScale } = options;
  const { columns, delimiter, decimal, encoding } = options;
  const sorted = (list: readonly string[] | undefined) =>
    list?.length ? list.toSorted() : undefined;
  const reading = {
    ...{ format, columns, delimiter, decimal, encoding },
    ...{ label, source, timeUnit, timezone, dateOrder, confidenceScale },
    id: options.id ?? (format === 'tum' ? requestOf(input, options).stem : undefined),
    fps: options.fps ?? fps,
    map: sorted(Object.entries(options.map ?? {}).map((pair) => pair.join('='))),
    skip: sorted(options.skipColumns),
    rosTopics: sorted(options.rosTopics),
    unwind: options.unwind,
    textColumns: sorted(options.textColumns),
  };
  const digest = await input.digest(`${JSON.stringify(reading)}\n`);
  return `file:${digest.slice(0, 32)}`;
}
