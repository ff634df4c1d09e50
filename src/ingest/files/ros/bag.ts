import rosmsg from '@foxglove/rosmsg';
import { MessageReader } from '@foxglove/rosmsg2-serialization';
import { McapStreamReader, type McapTypes } from '@mcap/core';
import { OrreryError } from '../../../core/index.ts';
import { expand } from '../expansion.ts';
import type { TableOptions } from '../options.ts';
import { RecordRows } from '../records.ts';
import { faultyRow, type Row, type Table } from '../table.ts';
import { REPORTERS, type Report } from './messages.ts';
import { type Recorded, Timing } from './timing.ts';

const MAX_RECORD_BYTES = 256 << 20;
const CHUNK_ROWS = 2048;

interface Topic {
  readonly name: string;
  readonly type: string;
  /** Undefined for a topic that is passed over. */
  readonly read: ((data: Uint8Array) => readonly Report[]) | undefined;
}

/** The poses and detections of a ROS 2 bag in MCAP storage, read from the top without its index. */
export function bagTable(bytes: AsyncIterable<Buffer>, options: TableOptions): Table {
  const bag = new Bag(options);
  async function* chunks() {
    for await (const chunk of bytes) yield* bag.take(chunk);
    yield bag.rest();
    bag.finish();
  }
  const traits = ['ROS 2 bag'];
  return {
    format: 'mcap',
    unit: 'message',
    naming: 'rows',
    timeUnit: 'ns',
    traits,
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

  constructor(private readonly options: TableOptions) {}

  /** A chunk ends only between messages, since the rows of one message share an offset. */
  *take(chunk: Buffer): Generator<Row[]> {
    if (this.reader.done()) return;
    this.reader.append(chunk);
    let rows: Row[] = [];
    for (let record = this.next(); record; record = this.next()) {
      if (record.type === 'Schema') this.schemas.set(record.id, record);
      if (record.type === 'Channel' && !this.topics.has(record.id)) {
        this.topics.set(record.id, this.topicOf(record));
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

  finish(): void {
    const { rosTopics = [], onWarning } = this.options;
    const topics = [...this.topics.values()];
    const list = (some: Topic[]) => some.map(({ name, type }) => `${name} (${type})`).join(', ');
    const absent = rosTopics.find((name) => !topics.some((t) => isNamed(t.name, name) && t.read));
    if (!topics.some(({ read }) => read)) {
      const message = `it has no odometry, poses, TF or detections${absent ? ` on ${absent}` : ''}`;
      const suggestion = `Its topics are: ${list(topics) || 'none'}.`;
      throw new OrreryError('INVALID_INPUT', message, { field: '--ros-topic', suggestion });
    }
    const unread = topics.filter(({ read }) => !read);
    if (absent) onWarning?.(`it has no topic ${absent} that can be read`);
    if (unread.length > 0 && rosTopics.length === 0) onWarning?.(`passed over ${list(unread)}`);
    if (!this.reader.done()) onWarning?.(`the bag is cut short after message ${this.messageCount}`);
  }

  private next() {
    try {
      return this.reader.nextRecord();
    } catch (cause) {
      const message = `it cannot be read as MCAP after message ${this.messageCount} (${textOf(cause)})`;
      throw new OrreryError('INVALID_INPUT', message, { cause, suggestion: 'Try `mcap recover`.' });
    }
  }

  private topicOf({ topic: name, schemaId, messageEncoding }: McapTypes.Channel): Topic {
    const schema = this.schemas.get(schemaId);
    const type = schema?.name.replace('/msg/', '/') ?? 'no schema';
    const report = Object.hasOwn(REPORTERS, type) ? REPORTERS[type] : undefined;
    const { rosTopics = [] } = this.options;
    if (
      !schema ||
      !report ||
      (rosTopics.length > 0 && !rosTopics.some((given) => isNamed(name, given)))
    ) {
      return { name, type, read: undefined };
    }
    if (schema.encoding !== 'ros2msg' || messageEncoding !== 'cdr') {
      return { name, type: `${type} as ${schema.encoding}`, read: undefined };
    }
    let decoder: MessageReader | undefined;
    const read = (data: Uint8Array) => {
      decoder ??= new MessageReader(
        rosmsg.parse(Buffer.from(schema.data).toString(), { ros2: true }),
      );
      return report(decoder.readMessage(data), name);
    };
    return { name, type, read };
  }

  private addRows({ channelId, data, logTime }: McapTypes.Message, rows: Row[]): void {
    const offset = ++this.messageCount;
    const topic = this.topics.get(channelId);
    if (!topic?.read) return;
    let ready: Row[];
    try {
      const reports = topic.read(data).map((report) => ({ ...report, source: topic.name }));
      ready = this.rowsOf(this.timing.take({ offset, logTimeNs: logTime, reports }));
    } catch (error) {
      const fault = faultyRow(offset, `the ${topic.type} is damaged (${textOf(error)})`, data);
      ready = [...this.rest(), fault];
    }
    for (const row of ready) rows.push(row);
  }

  private rowsOf(messages: readonly Recorded[]): Row[] {
    return messages.flatMap(({ reports, offset }) =>
      reports.map((report) => this.records.rowOf(report, offset)),
    );
  }
}

function isNamed(topic: string, given: string): boolean {
  return topic === given || topic === `/${given}`;
}

function textOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split('\n')[0];
}
