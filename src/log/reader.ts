import type { DataDirectory, HistoryFile } from './directory.ts';
import type { DiskFile } from './disk.ts';
import { damaged, isDamage, refuseNewerFormat } from './format.ts';
import { decodeLine, LINE_FEED, splitLines } from './line.ts';
import {
  decodeRecord,
  type LogRecord,
  type RecordJson,
  type SegmentRecord,
  seqCount,
} from './record.ts';
import { isTornTail } from './torn-tail.ts';

const HEADER_BYTES = 1024;

/** A place in the log, between two records. */
export interface LogPlace {
  segment: number;
  /** Bytes and lines of the segment that lie before it. */
  offset: number;
  line: number;
  seq: number;
  /** Bytes of the segment that are known to be on disk. */
  synced: number;
}

export function segmentStart(segment: number, seq: number): LogPlace {
  return { segment, offset: 0, line: 0, seq, synced: 0 };
}

const missingWal = ({ wal }: DataDirectory) => damaged(wal, undefined, 'it is missing');

/**
 * Undefined in a directory that has never had a log. Between the two renames of a seal there is only
 * the next file; the retries cover the moments around.
 */
export function openWal(directory: DataDirectory): DiskFile | undefined {
  const { disk, wal, nextWal, checkpoint } = directory;
  const open = () => disk.open(wal, 'read') ?? disk.open(nextWal, 'read') ?? disk.open(wal, 'read');
  const file = open();
  if (file || directory.historyFiles().length + directory.size(checkpoint) === 0) return file;
  const retried = open();
  if (retried) return retried;
  throw missingWal(directory);
}

export function readWalHeader(directory: DataDirectory, wal: DiskFile): SegmentRecord {
  const start = wal.read(0, HEADER_BYTES);
  const [first] = splitLines(start);
  const header = first && decodeLine<RecordJson>(first);
  refuseNewerFormat(directory.wal, (first ?? start).toString());
  if (header?.type === 'segment') return header;
  throw damaged(directory.wal, 1, 'it is not the header of an Orrery log');
}

/** Reads on from a place through sealed segments and `wal.log`. It takes no lock and changes nothing. */
export class LogReader {
  /** After a read to the end: the header of `wal.log`, if there is one, and its unusable tail. */
  header: SegmentRecord | undefined;
  tail: Buffer = Buffer.alloc(0);

  constructor(
    private readonly directory: DataDirectory,
    public place: LogPlace,
  ) {}

  /** Every whole record not read yet. The place is past a record by the time it is yielded. */
  *records(): Generator<LogRecord> {
    const { directory } = this;
    const opened = yield* this.#open();
    if (opened === undefined) return;
    const { wal, header } = opened;
    try {
      while (this.place.segment < header.segment) yield* this.#sealed();
      const size = wal.size();
      if (this.place.segment > header.segment || size < this.place.offset) {
        throw damaged(directory.wal, undefined, `it ends before seq ${this.place.seq}`);
      }
      this.header = header;
      this.tail = yield* this.#parse(
        directory.wal,
        wal.read(this.place.offset, size - this.place.offset),
      );
      if (this.tail.length > 0 && !isTornTail(this.tail, this.place.offset)) {
        throw damaged(directory.wal, this.place.line + 1, 'its checksum does not match');
      }
    } finally {
      wal.close();
    }
  }

  /** Damage to the start of `wal.log` is reported once the sealed segments before it have been read. */
  *#open(): Generator<LogRecord, { wal: DiskFile; header: SegmentRecord } | undefined> {
    const { directory } = this;
    let wal: DiskFile | undefined;
    try {
      wal = openWal(directory);
      if (wal === undefined && this.place.offset > 0) throw missingWal(directory);
      return wal && { wal, header: readWalHeader(directory, wal) };
    } catch (error) {
      wal?.close();
      while (isDamage(error) && this.#findSealed()) yield* this.#sealed();
      throw error;
    }
  }

  #findSealed(): HistoryFile | undefined {
    const { directory, place } = this;
    return directory.historyFiles().find((f) => f.kind === 'log' && f.segment === place.segment);
  }

  *#sealed(): Generator<LogRecord> {
    const { directory, place } = this;
    // A listing can miss a file that is being compressed, so a second one has the last word.
    const listed = this.#findSealed() ?? this.#findSealed();
    const file = listed && directory.read(listed.path);
    if (file === undefined) {
      const problem = `segment ${place.segment}, with the events after seq ${place.seq}, is missing`;
      throw damaged(directory.history, undefined, problem);
    }
    for (const block of file.blocks(place.offset)) {
      if (place.line === 0) {
        refuseNewerFormat(file.path, block.toString('utf8', 0, block.indexOf(LINE_FEED)));
      }
      const rest = yield* this.#parse(file.path, block);
      if (rest.length > 0 || place.line === 0) {
        throw damaged(file.path, place.line + 1, 'its checksum does not match');
      }
    }
    this.place = segmentStart(place.segment + 1, place.seq);
  }

  /** Yields the records up to the first bad line, and returns the bytes from there on. */
  *#parse(path: string, bytes: Buffer): Generator<LogRecord, Buffer> {
    const { place } = this;
    const start = place.offset;
    for (const line of splitLines(bytes)) {
      const json = decodeLine<RecordJson>(line);
      if (json === undefined) break;
      const record = decodeRecord(json);
      const after = record.seq - seqCount(record);
      if (after !== place.seq) {
        throw damaged(path, place.line + 1, `it follows seq ${after}, not seq ${place.seq}`);
      }
      place.offset += line.length + 1;
      place.line++;
      place.seq = record.seq;
      place.synced = Math.max(place.synced, json.synced);
      yield record;
    }
    return bytes.subarray(place.offset - start);
  }
}
