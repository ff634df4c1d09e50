import {
  type Binding,
  CheckpointWriter,
  createLog,
  type DataDirectory,
  type LogRecord,
  segmentHeader,
  type WriteRecord,
} from '../../log/index.ts';
import { NO_ELEMENT } from '../../projector/index.ts';
import { captureCheckpoint, type Replay } from '../checkpoint.ts';
import { bindingsOf } from '../effect-replayer.ts';
import { resolveOptions } from '../options.ts';
import type { State } from '../state.ts';
import type { Steps } from '../steps.ts';
import { WorldLog, type Writer } from '../world-log.ts';

/**
 * Writes a new world from a starting state and the records after it, under their own seqs and times,
 * and returns the state at its end. No trigger runs: what triggers did is among the records.
 */
export function* rewrite(
  start: Replay,
  records: Iterable<LogRecord>,
  target: DataDirectory,
): Steps<State> {
  let atMs = Date.now();
  const settings = resolveOptions({ historyBytes: 0, now: () => atMs });
  const log = new WorldLog(target, settings, (seq) => start.state.store.rebuild(seq));
  const begin = () => {
    writeStart(start, target, atMs);
    return log.tryLock(0) as Writer;
  };
  try {
    for (const record of records) {
      ({ atMs } = record);
      const { wal, checkpointer } = log.writer ?? begin();
      if (record.type === 'segment') continue;
      if (record.type !== 'write') log.state.apply(record);
      wal.append(record.type === 'write' ? redo(log.state, record) : record, false);
      checkpointer.afterCommit();
      log.trim();
      yield [];
    }
    if (log.writer === undefined) begin();
    return log.state;
  } finally {
    log.unlock();
  }
}

/** Segment 1 always starts from the empty world, so any other start is a checkpoint of a later one. */
function writeStart({ state, reader }: Replay, target: DataDirectory, atMs: number): void {
  const isEmpty = state.segments.length + state.store.catalog.definitions.length === 0;
  const header = segmentHeader(
    isEmpty ? 1 : Math.max(2, reader.place.segment),
    state.baseSeq,
    atMs,
  );
  target.disk.makeDirectory(target.root);
  createLog(target, header);
  if (isEmpty) return;
  state.segments = [];
  state.apply(header);
  const writer = new CheckpointWriter(target, { segment: header.segment, seq: header.seq });
  for (const part of captureCheckpoint(state).parts) writer.add(part);
  writer.end();
  writer.install();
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
