import rosmsg from '@foxglove/rosmsg';
import { MessageReader } from '@foxglove/rosmsg2-serialization';
import type { McapTypes } from '@mcap/core';
import { expand } from '../expansion.ts';
import { REPORTERS, type Report } from './messages.ts';

const MAX_FRAMES_LISTED = 8;

export function isNamed(topic: string, given: string): boolean {
  return topic === given || topic === `/${given}`;
}

/** rosbag2 can compress each message by itself. CDR starts with a zero, so never with this. */
function isZstd(data: Uint8Array): boolean {
  return data[0] === 0x28 && data[1] === 0xb5 && data[2] === 0x2f && data[3] === 0xfd;
}

/** One topic of a bag: how to read its messages, and what they have held so far. */
export class Topic {
  readonly name: string;
  readonly type: string;
  messageCount = 0;
  private readonly frames = new Set<unknown>();
  private readonly report: (typeof REPORTERS)[string];
  private decoder: MessageReader | undefined;

  /** With no `chosen` names, every topic of a known type is read. */
  constructor(
    channel: McapTypes.Channel,
    private readonly schema: McapTypes.Schema | undefined,
    chosen: readonly string[],
  ) {
    const type = schema?.name.replace('/msg/', '/') ?? 'no schema';
    const isKnown = Object.hasOwn(REPORTERS, type);
    const isCdr = schema?.encoding === 'ros2msg' && channel.messageEncoding === 'cdr';
    const isChosen = chosen.length === 0 || chosen.some((given) => isNamed(channel.topic, given));
    this.name = channel.topic;
    this.type = isKnown && !isCdr ? `${type} as ${schema?.encoding}` : type;
    this.report = isKnown && isCdr && isChosen ? REPORTERS[type] : undefined;
  }

  get isRead(): boolean {
    return this.report !== undefined;
  }

  /** Throws if the message is damaged. */
  read(data: Uint8Array): Report[] {
    if (!this.report || !this.schema) return [];
    this.decoder ??= new MessageReader(
      rosmsg.parse(Buffer.from(this.schema.data).toString(), { ros2: true }),
    );
    const message = this.decoder.readMessage(isZstd(data) ? expand('zstd', data) : data);
    return this.report(message, this.name).map((report) => {
      if (report.frame_id && this.frames.size < MAX_FRAMES_LISTED) this.frames.add(report.frame_id);
      return { ...report, source: this.name };
    });
  }

  toString(): string {
    return `${this.name} (${this.type})`;
  }

  summary(): string {
    const count = `${this.messageCount} ${this.messageCount === 1 ? 'message' : 'messages'}`;
    if (!this.isRead) return `${this}: ${count}, passed over`;
    return `${this}: ${count}${this.frames.size > 0 ? ` in ${[...this.frames].join(', ')}` : ''}`;
  }
}
