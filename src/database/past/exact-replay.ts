import { OrreryError, type Steps } from '../../core/index.ts';
import { cutAt, type LogReader, type LogRecord } from '../../log/index.ts';
import type { Replay } from '../checkpoint.ts';
import type { State } from '../state.ts';

/** A replay that stops at any seq, even within a record, and can go on from there. It keeps no history. */
export class ExactReplay {
  readonly state: State;
  readonly #reader: LogReader;
  /** What is left of the record within which it stopped. */
  #rest: LogRecord | undefined;

  constructor({ state, reader }: Replay) {
    this.state = state;
    this.#reader = reader;
  }

  *runTo(seq: number): Steps<void> {
    const { store } = this.state;
    if (this.#rest && store.seq < seq) this.#apply(this.#rest, seq);
    for (const record of store.seq < seq ? this.#reader.records() : []) {
      this.#apply(record, seq);
      if (store.seq >= seq) return;
      yield;
    }
    if (store.seq >= seq) return;
    throw new OrreryError('DATA_DAMAGED', `The log ends at seq ${store.seq}, before seq ${seq}`);
  }

  #apply(record: LogRecord, seq: number): void {
    this.state.apply(cutAt(record, seq));
    this.state.store.trim(0);
    this.#rest =
      record.type === 'observe' && record.seq > seq
        ? { ...record, observations: record.observations.slice(seq - record.seq), deadLetters: [] }
        : undefined;
  }
}
