import { join } from 'node:path';
import { type Disk, withFile } from './disk.ts';
import { damaged } from './format.ts';
import { membersOf, statedSize, unpack } from './packing.ts';

/** A sealed segment, or the checkpoint of the state that the segment of this number starts from. */
export interface HistoryFile {
  readonly kind: 'log' | 'checkpoint.json';
  readonly segment: number;
  /** The seq before the segment's first record. */
  readonly seq: number;
  /** Without `.gz`. */
  readonly path: string;
  /** Whether it is still there uncompressed. */
  readonly plain: boolean;
}

const HISTORY_NAME = /^((\d{8,})-(\d{12,})\.(log|checkpoint\.json))(\.gz)?$/;

/** A file's text, which is unpacked only as far as it is read. */
export interface FileText {
  readonly path: string;
  readonly size: number;
  /** From a byte that starts a line. No line is split between two blocks. Throws on reaching damage. */
  blocks(from?: number): Iterable<Buffer>;
}

function packedText(path: string, packed: Buffer): FileText {
  const members = membersOf(packed);
  function* blocks(from = 0): Generator<Buffer> {
    let skipped = from;
    for (const member of members) {
      if (skipped > 0 && skipped >= statedSize(member) && member !== members.at(-1)) {
        skipped -= statedSize(member);
        continue;
      }
      let block: Buffer;
      try {
        block = unpack(member);
      } catch (error) {
        throw damaged(path, undefined, (error as Error).message);
      }
      yield block.subarray(skipped);
      skipped = 0;
    }
  }
  return { path, size: members.reduce((sum, member) => sum + statedSize(member), 0), blocks };
}

/** Where one world's files lie, and how to read them while a writer moves and compresses them. */
export class DataDirectory {
  readonly wal: string;
  /** The next `wal.log`, which exists only while a segment is being sealed. */
  readonly nextWal: string;
  readonly checkpoint: string;
  readonly history: string;
  readonly lock: string;

  constructor(
    readonly disk: Disk,
    readonly root: string,
  ) {
    this.wal = join(root, 'wal.log');
    this.nextWal = join(root, 'wal.next');
    this.checkpoint = join(root, 'checkpoint.json');
    this.history = join(root, 'history');
    this.lock = join(root, 'lock');
  }

  historyPath(kind: HistoryFile['kind'], segment: number, seq: number): string {
    const name = `${String(segment).padStart(8, '0')}-${String(seq).padStart(12, '0')}.${kind}`;
    return join(this.history, name);
  }

  /** Oldest first, each checkpoint before its segment. */
  historyFiles(): HistoryFile[] {
    const files = new Map<string, HistoryFile>();
    for (const entry of this.disk.list(this.history)) {
      const [, name, segment, seq, kind, gz] = HISTORY_NAME.exec(entry) ?? [];
      if (name === undefined || (gz && files.has(name))) continue;
      files.set(name, {
        kind: kind as HistoryFile['kind'],
        segment: Number(segment),
        seq: Number(seq),
        path: join(this.history, name),
        plain: !gz,
      });
    }
    return [...files.values()].sort((a, b) => a.segment - b.segment || (a.kind < b.kind ? -1 : 1));
  }

  /** A file's content, from its compressed form if the plain one is gone; undefined if both are. */
  read(path: string): FileText | undefined {
    const stored = this.readStored(path);
    if (stored === undefined) return undefined;
    const { bytes } = stored;
    if (stored.path !== path) return packedText(stored.path, bytes);
    return { path, size: bytes.length, blocks: (from = 0) => [bytes.subarray(from)] };
  }

  /** As {@link read}, but a compressed file stays compressed. */
  readStored(path: string): { path: string; bytes: Buffer } | undefined {
    for (const each of [path, `${path}.gz`]) {
      const file = this.disk.open(each, 'read');
      if (file) return { path: each, bytes: withFile(file, () => file.read(0, file.size())) };
    }
    return undefined;
  }

  /** The bytes that a file takes on disk, plain or compressed. */
  size(path: string): number {
    const file = this.disk.open(path, 'read') ?? this.disk.open(`${path}.gz`, 'read');
    return file ? withFile(file, () => file.size()) : 0;
  }
}
