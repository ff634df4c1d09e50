import { OrreryError, toOrreryError } from '../core/index.ts';
import { type DiskFile, decodeLine, isIntact, splitLines } from '../log/index.ts';
import { HEADER, parseLine, type RunHeader } from './journal-line.ts';
import type { BusState } from './state.ts';

const READ_BYTES = 1 << 20;

export interface Replayed {
  /** Changes and events. */
  readonly entries: number;
  /** Where the last intact line ends. What follows is a torn write. */
  readonly end: number;
}

function* linesOf(file: DiskFile): Generator<Buffer> {
  const size = file.size();
  for (let position = 0, length = READ_BYTES; position < size; ) {
    const start = position;
    for (const line of splitLines(file.read(start, Math.min(length, size - start)))) {
      position += line.length + 1;
      yield line;
    }
    if (start + length >= size) return;
    if (position === start) length *= 2;
  }
}

function damaged(path: string, number: number, why: string): OrreryError {
  return new OrreryError('DATA_DAMAGED', `${path}, line ${number}: ${why}`, {
    suggestion: 'Put a bus snapshot in its place, or cut the file off before that line.',
  });
}

function checkHeader(line: Buffer, path: string): void {
  const header = decodeLine<{ format: string; version: number }>(line);
  if (header?.format !== HEADER.format) throw damaged(path, 1, 'this is not a bus journal');
  if (header.version > HEADER.version) {
    throw new OrreryError('FORMAT_TOO_NEW', `${path} has format version ${header.version}`);
  }
}

function applyRun(state: BusState, run: RunHeader, start: number, end: number): void {
  const { first, last, lastMs, ordinals = [] } = run;
  const topic = state.topic(run.topic);
  if (first !== topic.head + 1) throw new Error(`event ${first} follows event ${topic.head}`);
  topic.extents.add({ first, last, lastMs, start, end, bytes: end - start });
  topic.advance(last, lastMs);
  for (const entry of ordinals) topic.ordinals.set(...entry);
}

/** Rebuilds `state` from a journal. Damage is an error, unless it is in the last line. */
export function replay(file: DiskFile, path: string, state: BusState): Replayed {
  let entries = 0;
  let end = 0;
  let number = 0;
  let torn = false;
  for (const line of linesOf(file)) {
    if (torn) throw damaged(path, number, 'the checksum does not match');
    const next = end + line.length + 1;
    if (++number === 1) {
      checkHeader(line, path);
    } else if (isIntact(line)) {
      try {
        const entry = parseLine(line);
        if (entry.op === 'events') applyRun(state, entry, end, next);
        else state.apply(entry);
        entries += entry.op === 'events' ? entry.last - entry.first + 1 : 1;
      } catch (error) {
        throw damaged(path, number, toOrreryError(error).message);
      }
    } else {
      torn = true;
      continue;
    }
    end = next;
  }
  if (number === 0) throw damaged(path, 1, 'this is not a bus journal');
  return { entries, end };
}
