import { McapStreamReader, type McapTypes } from '@mcap/core';
import { OrreryError } from '../../../core/index.ts';
import { expand } from '../expansion.ts';
import type { FileOptions } from '../options.ts';
import { RecordRows } from '../records.ts';
import { faultyRow, type Row, type Table } from '../table.ts';
import { type Recorded, Timing } from './timing.ts';
import { isNamed, Topic } from './topic.ts';

const MAX_RECORD_BYTES = 256 << 20;
const CHUNK_ROWS = 2048;

/** The poses and detections of a ROS 2 bag in MCAP storage, read from the top without its index. */
export function bagTable(bytes: AsyncIterable<Buffer>, options: FileOptions): Table {
  const bag = new Bag(options);
  async function* chunks() {
    for await (const chunk of bytes) yield* bag.take(chunk);
    yield bag.rest();
    bag.finish();
  }
  return {
    format: 'mcap',
    unit: 'message',
    naming: 'rows',
    timeUnit: 'ns',
    traits: ['ROS 2 bag'],
    contents: () => bag.summary(),
    chunks: chunks(),
  };
}

class Bag {
  private readonly reader = new McapStreamReader({
    decompressHandlers: { zstd: (b) => expand('zstd', b), lz4: (b) => expand('lz4', b) },
  });
  private readonly schemas = new Map<number, McapTypes.Schema>();
  private readonly topics = new Map<number, Topic>();
  private readonly records = new RecordRows();
  private readonly timing = new Timing();
  private messageCount = 0;

  constructor(private readonly options: FileOptions) {}

  /** A chunk ends only between messages, since the rows of one message share an offset. */
  *take(chunk: Buffer): Generator<Row[]> {
    if (this.reader.done()) return;
    this.reader.append(chunk);
    let rows: Row[] = [];
    for (let record = this.next(); record; record = this.next()) {
      if (record.type === 'Schema') this.schemas.set(record.id, record);
      if (record.type === 'Channel' && !this.topics.has(record.id)) {
        const schema = this.schemas.get(record.schemaId);
        this.topics.set(record.id, new Topic(record, schema, this.options.rosTopics ?? []));
      }
      if (record.type === 'Message') this.addRows(record, rows);
      if (rows.length < CHUNK_ROWS) continue;
      yield rows;
      rows = [];
    }
    yield rows;
    if (this.reader.bytesRemaining() > MAX_RECORD_BYTES) {
      throw new OrreryError(
        'LIMIT_EXCEEDED',
        `a record is over ${MAX_RECORD_BYTES >> 20} MiB long`,
      );
    }
  }

  /** What still waits for a stamp. */
  rest(): Row[] {
    return this.rowsOf(this.timing.flush());
  }

  summary(): string[] {
    return Array.from(this.topics.values(), (topic) => topic.summary());
  }

  finish(): void {
    const { rosTopics = [], onWarning } = this.options;
    const topics = [...this.topics.values()];
    const isWhole = this.reader.done();
    if (!isWhole && this.messageCount === 0) {
      throw new OrreryError('INVALID_INPUT', 'it is cut short before its first whole chunk', {
        suggestion: '`mcap recover` may salvage some of it.',
      });
    }
    const absent = rosTopics.filter(
      (name) => !topics.some((t) => isNamed(t.name, name) && t.isRead),
    );
    if (!topics.some(({ isRead }) => isRead)) {
      const where = absent.length > 0 ? ` on ${absent.join(', ')}` : '';
      const message = `it has no odometry, poses, fixes, TF or detections${where}`;
      const suggestion = `Its topics are: ${topics.join(', ') || 'none'}.`;
      throw new OrreryError('INVALID_INPUT', message, { field: '--ros-topic', suggestion });
    }
    const unread = topics.filter(({ isRead }) => !isRead);
    for (const name of absent) onWarning?.(`it has no topic ${name} that can be read`);
    if (unread.length > 0 && rosTopics.length === 0)
      onWarning?.(`passed over ${unread.join(', ')}`);
    if (!isWhole) onWarning?.(`the bag is cut short after message ${this.messageCount}`);
  }

  private next() {
    try {
      return this.reader.nextRecord();
    } catch (cause) {
      const message = `it cannot be read as MCAP after message ${this.messageCount} (${textOf(cause)})`;
      throw new OrreryError('INVALID_INPUT', message, { cause, suggestion: 'Try `mcap recover`.' });
    }
  }

  private addRows({ channelId, data, logTime }: McapTypes.Message, rows: Row[]): void {
    const offset = ++this.messageCount;
    const topic = this.topics.get(channelId);
    if (topic) topic.messageCount++;
    if (!topic?.isRead) return;
    let ready: Row[];
    try {
      const reports = topic.read(data);
      if (reports.some(({ id }) => id === undefined)) this.warnOfUntracked(topic);
      ready = this.rowsOf(this.timing.take({ offset, logTimeNs: logTime, reports }));
    } catch (error) {
      const fault = faultyRow(offset, `the ${topic.type} is damaged (${textOf(error)})`, data);
      ready = [...this.rest(), fault];
    }
    for (const row of ready) rows.push(row);
  }

  private warnOfUntracked({ name }: Topic): void {
    const { id, map, onWarning } = this.options;
    if (id !== undefined || map?.id !== undefined) return;
    onWarning?.(
      `detections on ${name} that no tracker has given an id are rejected; ` +
        `--ros-topic ${name} --map id=class_id keeps one entity for each class`,
    );
  }

  private rowsOf(messages: readonly Recorded[]): Row[] {
    return messages.flatMap(({ reports, offset }) =>
      reports.map((report) => this.records.rowOf(report, offset)),
    );
  }
}

function textOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split('\n')[0];
}
