import { basename, join } from 'node:path';
import { newestCheckpointHeader, parseCheckpointHeader } from './checkpoint-file.ts';
import type { DataDirectory } from './directory.ts';
import { withFile, writeInSteps } from './disk.ts';
import { damaged } from './format.ts';
import { decodeLine, LINE_FEED, splitLines } from './line.ts';
import { openWal, readWalHeader } from './reader.ts';
import type { RecordJson } from './record.ts';

/** A copy starts again when a writer's retention deletes what it needs. */
const MAX_ATTEMPTS = 10;

/** Copies a world's files as they were at one commit, while a writer seals, compresses and deletes. */
export function* copyWorldFiles(source: DataDirectory, target: DataDirectory) {
  target.disk.makeDirectory(target.history);
  for (let attempt = 1; ; attempt++) {
    const wal = openWal(source);
    if (wal === undefined) return { seq: 0, bytes: 0 };
    const { header, content } = withFile(wal, () => ({
      header: readWalHeader(source, wal),
      content: wal.read(0, wal.size()),
    }));
    const missing = yield* copyPast(source, target, header.segment);
    if (missing === undefined) {
      const lines = content.subarray(0, content.lastIndexOf(LINE_FEED) + 1);
      yield* writeInSteps(target.disk, target.wal, [lines]);
      target.disk.syncDirectory(target.history);
      target.disk.syncDirectory(target.root);
      const last = [...splitLines(lines)].findLast((line) => decodeLine(line)) as Buffer;
      const paths = [target.wal, target.checkpoint, ...target.historyFiles().map((f) => f.path)];
      const bytes = paths.reduce((sum, path) => sum + target.size(path), 0);
      return { seq: (decodeLine(last) as RecordJson).seq, bytes };
    }
    if (attempt === MAX_ATTEMPTS) throw damaged(source.history, undefined, missing);
    target.disk.remove(target.checkpoint);
    for (const name of target.disk.list(target.history)) {
      target.disk.remove(join(target.history, name));
    }
  }
}

/** Copies all that comes before a segment, or says what it could not find. */
function* copyPast(source: DataDirectory, target: DataDirectory, segment: number) {
  const newest = source.readStored(source.checkpoint)?.bytes;
  const newestSegment = newest && parseCheckpointHeader(source.checkpoint, newest).segment;
  const hasNewest = newest && Number(newestSegment) <= segment;
  if (hasNewest) yield* writeInSteps(target.disk, target.checkpoint, [newest]);
  const lastCheckpoint = hasNewest ? Number(newestSegment) - 1 : segment;
  // Newest first: what retention deletes meanwhile is then only missing from the start.
  for (const file of source.historyFiles().reverse()) {
    if (file.segment > (file.kind === 'log' ? segment - 1 : lastCheckpoint)) continue;
    const stored = source.readStored(file.path);
    if (stored === undefined) break;
    yield* writeInSteps(target.disk, join(target.history, basename(stored.path)), [stored.bytes]);
  }
  return firstGap(target, segment);
}

function firstGap(copy: DataDirectory, walSegment: number): string | undefined {
  const files = copy.historyFiles();
  const base = files.find(({ kind, segment }) => kind !== 'log' || segment === 1);
  const logs = new Set(files.filter(({ kind }) => kind === 'log').map(({ segment }) => segment));
  const first = (base ?? newestCheckpointHeader(copy))?.segment ?? 1;
  for (let segment = first; segment < walSegment; segment++) {
    if (!logs.has(segment)) return `segment ${segment} is missing`;
  }
  return undefined;
}
