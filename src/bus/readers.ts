/** What consumers and queue groups have in common. */
import type { ReaderName, Start } from './change.ts';
import type { Journal } from './journal.ts';
import { checkName, checkRoom } from './names.ts';
import type { Reader } from './reader.ts';
import type { Range } from './sequence-set.ts';

const MAX_READERS = 1_000_000;

export interface ReaderInfo {
  readonly id: number;
  readonly name: string;
  readonly topic: string;
  readonly lastAcked: number;
  readonly head: number;
  readonly lag: number;
}

/** Leaves a reader that exists as it is. */
export function register(journal: Journal, name: ReaderName, start: Start): Reader {
  const { state } = journal;
  if (!state.findReader(name)) {
    checkName(name.name, name.kind === 'group' ? 'group' : 'name');
    checkRoom(state.counts[name.kind], MAX_READERS, `${name.kind}s`);
    const { head } = state.topic(name.topic);
    const after = start === 'beginning' ? 0 : start === 'latest' ? head : start;
    journal.record({ op: 'register', reader: name, id: state.nextId, done: [[1, after]] });
  }
  return state.reader(name);
}

/** Marks events as done, and with them those already evicted, which nobody could acknowledge. */
export function finish(journal: Journal, reader: Reader, sequences: readonly Range[]): void {
  if (sequences.every(([low, high]) => reader.done.gaps(low, high).length === 0)) return;
  const evicted = reader.done.gaps(1, journal.state.topic(reader.name.topic).first - 1);
  journal.record({ op: 'done', reader: reader.name, sequences: [...evicted, ...sequences] });
}

export function describe(journal: Journal, { id, name, lastAcked }: Reader): ReaderInfo {
  const { head } = journal.state.topic(name.topic);
  const lag = Math.max(0, head - lastAcked);
  return { id, name: name.name, topic: name.topic, lastAcked, head, lag };
}

export function readersOf(journal: Journal, kind: ReaderName['kind']): Reader[] {
  const topics = [...journal.state.topics.values()];
  return topics.flatMap((topic) => [...topic.readers[kind].values()]).sort((a, b) => a.id - b.id);
}
