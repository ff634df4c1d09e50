import { OrreryError } from '../core/index.ts';
import type { Parked, ReaderName } from './change.ts';
import { parseEvent } from './event.ts';
import type { Journal } from './journal.ts';
import { checkRoom } from './names.ts';
import { finish } from './readers.ts';
import type { Topics } from './topics.ts';

const MAX_PARKED = 100_000;
const MAX_PARKED_BYTES = 256 * 1024 * 1024;
const MAX_REASON_LENGTH = 1000;

/** The dead-letter queue: events that a reader refused, kept until they are re-driven or dropped. */
export class Parking {
  constructor(
    private readonly journal: Journal,
    private readonly topics: Topics,
  ) {}

  /** Oldest first. */
  list(): Parked[] {
    return [...this.journal.state.parked.values()];
  }

  /** Parks an event, which the reader is then not given again. Repeating it changes nothing. */
  nack(name: ReaderName, sequence: number, reason: string): Parked {
    const { state } = this.journal;
    const reader = state.reader(name);
    const earlier = reader.done.has(sequence) ? this.#find(name, sequence) : undefined;
    if (earlier) return earlier;

    const topic = this.journal.current(name.topic);
    if (sequence < topic.first || sequence > topic.head) {
      const message = `Topic '${topic.name}' does not hold event ${sequence}`;
      throw new OrreryError('SEQ_OUT_OF_RANGE', message, { field: 'seq' });
    }
    checkRoom(state.parked.size, MAX_PARKED, 'parked events');
    checkRoom(state.counts.parkedBytes, MAX_PARKED_BYTES, 'bytes of parked events');
    const parked: Parked = {
      id: state.nextId,
      reader: name,
      sequence,
      reason: reason.slice(0, MAX_REASON_LENGTH),
      parkedAtMs: this.journal.now(),
      // A copy: the text read from the journal is a slice that would keep its whole run in memory.
      event: Buffer.from(this.journal.event(topic, sequence)).toString(),
    };
    this.journal.record({ op: 'park', parked });
    finish(this.journal, reader, [[sequence, sequence]]);
    return parked;
  }

  /**
   * Publishes a parked event again, for the reader that refused it: the topic's other readers skip
   * it. A new sequence keeps cumulative acknowledgement safe. Returns that sequence.
   */
  redrive(id: number): number {
    const { reader, sequence, event } = this.#get(id);
    const { data, headers } = parseEvent(event);
    const again = this.topics.publish(reader.topic, data, { ...headers, _redrive_of: sequence });
    const owner = this.journal.state.findReader(reader);
    for (const other of this.journal.state.topic(reader.topic).allReaders()) {
      if (other !== owner) finish(this.journal, other, [[again, again]]);
    }
    this.journal.record({ op: 'unpark', id });
    return again;
  }

  drop(id: number): void {
    this.journal.record({ op: 'unpark', id: this.#get(id).id });
  }

  #get(id: number): Parked {
    const parked = this.journal.state.parked.get(id);
    if (parked) return parked;
    throw new OrreryError('DEFINITION_NOT_FOUND', `No event is parked under id ${id}`, {
      suggestion: 'dlq.list lists the parked events.',
    });
  }

  #find({ kind, topic, name }: ReaderName, sequence: number): Parked | undefined {
    for (const parked of this.journal.state.parked.values()) {
      const { reader } = parked;
      const same = reader.kind === kind && reader.topic === topic && reader.name === name;
      if (parked.sequence === sequence && same) return parked;
    }
    return undefined;
  }
}
