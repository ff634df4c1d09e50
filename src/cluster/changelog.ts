/**
 * A changelog partition holds one commit per Kafka transaction: a checksummed header line, then the
 * lines that the commit added to each world's log. The bytes are cut into records of any size.
 */
import { OrreryError, type StreamPosition } from '../core/index.ts';
import {
  decodeLine,
  decodeRecord,
  encodeLine,
  FORMAT_VERSION,
  type LogRecord,
  type RecordJson,
  refuseNewerFormat,
  splitLines,
} from '../log/index.ts';

const FORMAT = 'orrery-changelog';
const LINE_FEED = 0x0a;

export interface CommitHead {
  /** Chosen at random for a partition's first commit, so that a topic made anew is not mistaken for it. */
  readonly lineage: string;
  /** Counts the partition's commits from 1. */
  readonly commit: number;
  /** How many partitions the worlds are spread over. */
  readonly partitions: number;
  /** How far the input has been read. */
  readonly inputs: readonly StreamPosition[];
}

/** One world's part of a commit. */
export interface Entry {
  readonly world: string;
  /** The world's seq afterwards. */
  readonly seq: number;
  readonly lines: Buffer;
}

export interface Commit extends CommitHead {
  readonly entries: readonly Entry[];
}

interface Header extends CommitHead {
  readonly format: string;
  readonly worlds: readonly (readonly [world: string, seq: number, bytes: number])[];
}

export function encodeCommit({ entries, ...head }: Commit): Buffer {
  const worlds = entries.map(({ world, seq, lines }) => [world, seq, lines.length]);
  const header = encodeLine({ format: FORMAT, version: FORMAT_VERSION, ...head, worlds });
  return Buffer.concat([header, ...entries.map(({ lines }) => lines)]);
}

function foreign(place: string): OrreryError {
  return new OrreryError('DATA_DAMAGED', `${place} is not part of an Orrery changelog`, {
    suggestion: "Only a fleet's workers may write to its changelog.",
  });
}

export function* recordsOf({ world, lines }: Entry): Generator<LogRecord> {
  for (const line of splitLines(lines)) {
    const json = decodeLine<RecordJson & { crc: string }>(line);
    if (json === undefined) throw foreign(`A line of world '${world}'`);
    // These two describe the line, and are written anew with the record.
    const { crc: _crc, synced: _synced, ...fields } = json;
    yield decodeRecord(fields as RecordJson);
  }
}

/** Puts the records of one partition together into commits. */
export class CommitAssembler {
  #pieces: Buffer[] = [];
  #bytes = 0;
  #start: { readonly header: Header; readonly headerBytes: number; bytes: number } | undefined;

  get isBetweenCommits(): boolean {
    return this.#pieces.length === 0;
  }

  /** The commit that this record completes, if any. `place` names the record in errors. */
  add(value: Uint8Array, place: string): Commit | undefined {
    const piece = Buffer.from(value.buffer, value.byteOffset, value.length);
    if (this.isBetweenCommits) {
      const opening = piece.toString('latin1', 0, 100);
      refuseNewerFormat(place, opening);
      if (!opening.includes(`"format":"${FORMAT}"`)) throw foreign(place);
    }
    this.#pieces.push(piece);
    this.#bytes += piece.length;
    if (this.#start === undefined && piece.includes(LINE_FEED)) this.#readHeader(place);
    if (this.#start === undefined || this.#bytes < this.#start.bytes) return undefined;
    if (this.#bytes > this.#start.bytes) throw foreign(place);

    const { lineage, commit, partitions, inputs, worlds } = this.#start.header;
    const whole = this.#joined();
    let at = this.#start.headerBytes;
    const entries = worlds.map(([world, seq, bytes]) => {
      at += bytes;
      return { world, seq, lines: whole.subarray(at - bytes, at) };
    });
    this.#pieces = [];
    this.#bytes = 0;
    this.#start = undefined;
    return { lineage, commit, partitions, inputs, entries };
  }

  #joined(): Buffer {
    return this.#pieces.length === 1 ? this.#pieces[0] : Buffer.concat(this.#pieces);
  }

  #readHeader(place: string): void {
    const [line] = splitLines(this.#joined());
    const header = decodeLine<Header>(line);
    if (header === undefined) throw foreign(place);
    const headerBytes = line.length + 1;
    const bytes = header.worlds.reduce((sum, [, , size]) => sum + size, headerBytes);
    this.#start = { header, headerBytes, bytes };
  }
}
