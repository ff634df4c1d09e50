import type { Steps } from '../../core/index.ts';
import {
  Archive,
  type Binding,
  type CheckpointHeader,
  CheckpointWriter,
  createLog,
  type DataDirectory,
  LogReader,
  type LogRecord,
  segmentHeader,
  segmentStart,
  Wal,
  type WriteRecord,
} from '../../log/index.ts';
import { NO_ELEMENT } from '../../projector/index.ts';
import { captureCheckpoint, type Replay } from '../checkpoint.ts';
import { bindingsOf } from '../effect-replayer.ts';
import { resolveOptions } from '../options.ts';
import type { State } from '../state.ts';

/** A copy's log is brought to disk this often, so that no one fsync has much to wait for. */
const UNSYNCED_BYTES = 1 << 20;
/** A copy with more log than this ends with a checkpoint, so that it opens quickly. */
const CLOSING_BYTES = 4 << 20;

/**
 * Writes a new world from a starting state and the records after it, under their own seqs and times,
 * and returns that state, moved to the end. No trigger runs: what triggers did is among the records.
 */
export function* rewrite(
  start: Replay,
  records: Iterable<LogRecord>,
  target: DataDirectory,
): Steps<State> {
  const { state } = start;
  const { checkpointBytes } = resolveOptions({});
  let lastBytes = start.checkpointBytes;
  let atMs = Date.now();
  let wal: Wal | undefined;

  function* checkpointPast(bytes: number, log: Wal): Steps<void> {
    if (log.place.offset <= Math.max(bytes, lastBytes * 2)) return;
    const header = log.seal(atMs);
    state.apply(header);
    lastBytes = yield* writeCheckpoint(state, target, header);
    yield* new Archive(target, () => header.segment, ignore).compressInSteps();
  }

  try {
    for (const record of records) {
      ({ atMs } = record);
      wal ??= yield* startLog(start, target, atMs);
      if (record.type === 'segment') continue;
      if (record.type !== 'write') state.apply(record);
      const sync = wal.place.offset - wal.place.synced > UNSYNCED_BYTES;
      wal.append(record.type === 'write' ? redo(state, record) : record, sync);
      state.store.trim(0);
      yield* checkpointPast(checkpointBytes, wal);
      yield;
    }
    wal ??= yield* startLog(start, target, atMs);
    yield* checkpointPast(CLOSING_BYTES, wal);
    return state;
  } finally {
    wal?.close();
  }
}

/** A new log has no torn tail to warn of, and compression in steps throws its errors. */
const ignore = () => {};

/** Segment 1 always starts from the empty world, so any other start is a checkpoint of a later one. */
function* startLog({ state, reader }: Replay, target: DataDirectory, atMs: number): Steps<Wal> {
  const isEmpty = state.segments.length + state.store.catalog.definitions.length === 0;
  const segment = isEmpty ? 1 : Math.max(2, reader.place.segment);
  const header = segmentHeader(segment, state.baseSeq, atMs);
  target.disk.makeDirectory(target.root);
  createLog(target, header);
  state.segments = [];
  state.apply(header);
  if (!isEmpty) yield* writeCheckpoint(state, target, header);
  const written = new LogReader(target, segmentStart(segment, header.seq));
  Array.from(written.records());
  return new Wal(target, written, ignore);
}

/** Returns its size. */
function* writeCheckpoint(
  state: State,
  target: DataDirectory,
  { segment, seq }: CheckpointHeader,
): Steps<number> {
  const writer = new CheckpointWriter(target, { segment, seq });
  let isWhole = false;
  try {
    for (const part of captureCheckpoint(state).parts) {
      writer.add(part);
      yield;
    }
    writer.end();
    isWhole = true;
  } finally {
    if (!isWhole) writer.abandon();
  }
  writer.install();
  return writer.bytes;
}

/** Applies a write, and gives the record of what it did here, where elements may have other ids. */
function redo(state: State, record: WriteRecord): WriteRecord {
  const transaction = state.store.begin();
  state.effects.replay(transaction, record);
  const { effects } = transaction;
  const summoning = (record.bindings ?? []).flatMap((binding) => {
    const element = state.projector.subjects.find(binding)?.element ?? NO_ELEMENT;
    return element === NO_ELEMENT ? [] : [{ ...binding, element }];
  });
  const bindings = new Map<string, Binding>();
  for (const binding of [...summoning, ...bindingsOf(effects, state.projector)]) {
    bindings.set(`${binding.relation === null} ${binding.element}`, binding);
  }
  state.closeWrite(transaction, record);
  return { ...record, bindings: bindings.size > 0 ? [...bindings.values()] : undefined, effects };
}
