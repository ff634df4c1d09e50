import { brotliDecompressSync } from 'node:zlib';
import {
  type AsyncBuffer,
  type Compressors,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { dateTimeOfEpoch, float, OrreryError, Temporal } from '../../core/index.ts';
import { MAX_EXPANDED_BYTES } from '../compression.ts';
import { expand } from './expansion.ts';
import type { Input } from './input.ts';
import { isRecord, RecordRows } from './records.ts';
import type { Row, Table } from './table.ts';

const CHUNK_ROWS = 2048;
/** A row group is decoded whole, so these bound the memory that a small file can demand. */
const MAX_GROUP_BYTES = 1 << 30;
const MAX_GROUP_VALUES = 64 << 20;

/** Instants keep their nanoseconds, which the library's dates would lose. */
const PARSERS = {
  timestampFromMilliseconds: (millis: bigint) => dateTimeOfEpoch(millis * 1_000_000n),
  timestampFromMicroseconds: (micros: bigint) => dateTimeOfEpoch(micros * 1000n),
  timestampFromNanoseconds: (nanos: bigint) => dateTimeOfEpoch(nanos),
  dateFromDays: (days: number) => new Temporal('Date', days, 0, 0, null),
};

/** The rows of a Parquet file, a row group at a time. */
export async function parquetTable(input: Input): Promise<Table> {
  const byteLength = input.sizeBytes ?? 0;
  const file: AsyncBuffer = {
    byteLength,
    // Synchronous, because the library leaves some of its reads unawaited when another fails.
    slice: (start, end = byteLength) => input.range(Math.max(start, 0), end).buffer as ArrayBuffer,
  };
  const { metadata, columns } = await indexOf(file).catch(damaged);
  const compressors = await compressorsFor(metadata);
  const records = new RecordRows();

  function* rowsOf(cells: Map<string, unknown[]>, first: number, start: number, end: number) {
    for (let index = start; index < end; index++) {
      const entries = columns.map(({ name, convert }) => [name, convert(cells.get(name)?.[index])]);
      yield records.rowOf(Object.fromEntries(entries), first + index + 1);
    }
  }

  async function* chunks(): AsyncGenerator<Iterable<Row>> {
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      checkSize(group);
      const count = Number(group.num_rows);
      const cells = new Map(columns.map(({ name }) => [name, new Array<unknown>(count)]));
      await parquetRead({
        ...{ file, metadata, compressors, parsers: PARSERS, rowStart, rowEnd: rowStart + count },
        columns: [...cells.keys()],
        onChunk({ columnName, columnData, rowStart: at }) {
          const column = cells.get(columnName) ?? [];
          for (let i = 0; i < columnData.length; i++) column[at - rowStart + i] = columnData[i];
        },
      }).catch(damaged);
      for (let start = 0; start < count; start += CHUNK_ROWS) {
        const end = Math.min(count, start + CHUNK_ROWS);
        input.readBytes = Math.round((byteLength * (rowStart + end)) / Number(metadata.num_rows));
        await input.pause();
        yield rowsOf(cells, rowStart, start, end);
      }
      rowStart += count;
    }
  }
  return { format: 'parquet', unit: 'row', naming: 'rows', traits: [], chunks: chunks() };
}

async function indexOf(file: AsyncBuffer) {
  const metadata = await parquetMetadataAsync(file);
  if (!metadata.row_groups.every(({ num_rows }) => num_rows >= 0)) throw new Error('bad row count');
  const columns = parquetSchema(metadata)
    .children.map((child) => ({ name: child.element.name, convert: converterOf(child) }))
    // pandas stores row numbers that have gaps as a column of this name.
    .filter(({ name }) => !/^__index_level_\d+__$/.test(name));
  return { metadata, columns };
}

function damaged(cause: unknown): never {
  if (cause instanceof OrreryError || !(cause instanceof Error)) throw cause;
  const message = `it cannot be read as Parquet (${cause.message})`;
  throw new OrreryError('INVALID_INPUT', message, { cause, suggestion: 'Check that it is whole.' });
}

function checkSize({
  total_byte_size,
  num_rows,
  columns,
}: FileMetaData['row_groups'][number]): void {
  const values = columns.reduce(
    (sum, { meta_data }) => sum + Math.max(Number(meta_data?.num_values ?? 0), Number(num_rows)),
    0,
  );
  if (total_byte_size <= MAX_GROUP_BYTES && values <= MAX_GROUP_VALUES) return;
  throw new OrreryError(
    'LIMIT_EXCEEDED',
    `a row group has ${values} values in ${total_byte_size} bytes`,
    {
      suggestion:
        'Write the file with smaller row groups: at most 1 GiB and 64 million values each.',
    },
  );
}

/** Null and NaN are absent, as an empty cell is. A double stays a float even when it is whole. */
function converterOf({ element, children }: SchemaTree): (cell: unknown) => unknown {
  const { type, logical_type: logical } = element;
  if (element.converted_type === 'LIST') {
    const [repeated] = children;
    const item = converterOf(repeated.children.length === 1 ? repeated.children[0] : repeated);
    return (cell) => (Array.isArray(cell) ? cell.map(item) : undefined);
  }
  const parts = new Map(children.map((child) => [child.element.name, converterOf(child)]));
  const isLocal = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC;
  return (cell) => {
    if (cell === null || Number.isNaN(cell)) return undefined;
    if (typeof cell === 'number') return type === 'DOUBLE' || type === 'FLOAT' ? float(cell) : cell;
    if (isLocal && cell instanceof Temporal) {
      return new Temporal('LocalDateTime', cell.epochDay, cell.nanoOfDay, 0, null);
    }
    if (!isRecord(cell)) return cell;
    const converted = (key: string) => (parts.get(key) ?? ((part) => part ?? undefined))(cell[key]);
    return Object.fromEntries(Object.keys(cell).map((key) => [key, converted(key)]));
  };
}

async function compressorsFor({ row_groups }: FileMetaData): Promise<Compressors> {
  const compressors: Compressors = {
    GZIP: (bytes) => expand('gzip', bytes),
    ZSTD: (bytes) => expand('zstd', bytes),
    BROTLI: (bytes) => brotliDecompressSync(bytes, { maxOutputLength: MAX_EXPANDED_BYTES }),
  };
  if (row_groups.some(({ columns }) => columns.some((c) => c.meta_data?.codec === 'LZ4_RAW'))) {
    const { uncompressSync } = await import('lz4-napi');
    compressors.LZ4_RAW = (bytes, length) => {
      if (length > MAX_EXPANDED_BYTES) throw new Error('a page is too large');
      const size = Buffer.alloc(4);
      size.writeUInt32LE(length);
      return uncompressSync(Buffer.concat([size, bytes]));
    };
  }
  return compressors;
}
