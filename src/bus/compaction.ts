import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type ErrorCode, OrreryError, toOrreryError } from '../core/index.ts';
import type { Disk } from '../log/index.ts';
import { Extents } from './extents.ts';
import type { Journal } from './journal.ts';
import { HEADER, LineWriter, readExtent } from './journal-line.ts';
import type { Topic } from './topic.ts';

/** How much is copied before clients get a turn. */
const SLICE_BYTES = 256 * 1024;
/** Publishers that outrun the copy this many times are held up for the rest of it. */
const CATCH_UP_ROUNDS = 8;

export interface Compacted {
  /** Changes and events. */
  readonly operations: number;
  readonly bytes: number;
}

/** Writes the bus as it is at the moment of the call, while it goes on serving. */
async function copyState(journal: Journal, writer: LineWriter) {
  journal.write();
  journal.barrier = journal.writer.size;
  const topics = [...journal.state.topics.keys()].map((name) => {
    const topic = journal.current(name);
    return { topic, first: topic.first, extents: topic.extents.all().map((each) => ({ ...each })) };
  });
  const changes = [...journal.state.describe()];

  let sliceEnd = SLICE_BYTES;
  async function breathe() {
    if (writer.size < sliceEnd) return;
    sliceEnd = writer.size + SLICE_BYTES;
    writer.write();
    await nextTurn();
    if (journal.failure) throw journal.failure;
  }

  writer.addObject(HEADER);
  for (const change of changes) {
    writer.addObject(change);
    await breathe();
  }
  let operations = changes.length;
  const copies = new Map<Topic, Extents>();
  for (const { topic, first, extents } of topics) {
    const copy = new Extents();
    copies.set(topic, copy);
    for (const extent of extents) {
      const run = readExtent(journal.writer.file, topic.name, extent);
      const events = run.events.slice(Math.max(0, first - run.first));
      copy.add(writer.addRun(topic.name, { first: Math.max(first, run.first), events }));
      operations += events.length;
      await breathe();
    }
  }
  writer.write();
  return { copies, compacted: { operations, bytes: writer.size } };
}

/** Puts a compacted copy of the journal at `path`, whole or not at all. */
export async function writeSnapshot(journal: Journal, disk: Disk, path: string) {
  const file = disk.create(`${path}.tmp`);
  try {
    const { compacted } = await copyState(journal, new LineWriter(file, 0));
    await file.syncAsync();
    disk.rename(`${path}.tmp`, path);
    disk.syncDirectory(dirname(path));
    return compacted;
  } finally {
    file.close();
    disk.remove(`${path}.tmp`);
  }
}

/** Replaces the journal with a compacted copy. Until the rename, a failure leaves the old one in use. */
export async function compact(journal: Journal, disk: Disk, path: string): Promise<Compacted> {
  let step: ErrorCode = 'WAL_TRUNCATE_WRITE_FAILED';
  let writer: LineWriter | undefined;
  try {
    writer = new LineWriter(disk.create(`${path}.tmp`), 0);
    const { copies, compacted } = await copyState(journal, writer);
    const shift = writer.size - journal.barrier;
    for (let round = 0; round < CATCH_UP_ROUNDS; round++) {
      copyTail(journal, writer, shift);
      await writer.file.syncAsync();
      if (journal.writer.size + shift - writer.size < SLICE_BYTES) break;
    }

    // From here on nothing is awaited, so no change can fall between the two files.
    copyTail(journal, writer, shift);
    writer.file.sync();
    step = 'WAL_TRUNCATE_RENAME_FAILED';
    disk.rename(`${path}.tmp`, path);
    step = 'WAL_LANE_REOPEN_FAILED';
    adopt(journal, writer, copies, shift);
    disk.syncDirectory(dirname(path));
    return compacted;
  } catch (cause) {
    const message = `The bus journal was not compacted: ${toOrreryError(cause).message}`;
    const error = new OrreryError(step, message, { cause });
    if (step === 'WAL_LANE_REOPEN_FAILED') {
      journal.failure ??= error;
    } else if (writer) {
      writer.file.close();
      disk.remove(`${path}.tmp`);
    }
    throw error;
  }
}

/** Copies what has been journaled since the compaction began. It lands `shift` bytes further on. */
function copyTail(journal: Journal, writer: LineWriter, shift: number): void {
  journal.write();
  while (writer.size - shift < journal.writer.size) {
    const bytes = journal.writer.file.read(writer.size - shift, SLICE_BYTES);
    if (bytes.length === 0) throw new Error('the journal is shorter than what was written to it');
    writer.addBytes(bytes);
    writer.write();
  }
}

function adopt(journal: Journal, writer: LineWriter, copies: Map<Topic, Extents>, shift: number) {
  for (const topic of journal.state.topics.values()) {
    const extents = copies.get(topic) ?? new Extents();
    for (const extent of topic.extents.all()) {
      if (extent.start < journal.barrier) continue;
      extents.add({ ...extent, start: extent.start + shift, end: extent.end + shift });
    }
    extents.dropBefore(topic.first);
    topic.extents = extents;
  }
  const old = journal.writer.file;
  journal.writer = writer;
  journal.barrier = 0;
  old.close();
}
