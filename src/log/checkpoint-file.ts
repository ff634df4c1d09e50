/**
 * A checkpoint is one JSON array with a checksummed part on each line, so that both `jq` and a
 * line-by-line reader can take it: a header, the parts of the state, and an end mark.
 */
import type { DataDirectory, FileText } from './directory.ts';
import { type DiskFile, withFile } from './disk.ts';
import { damaged, FORMAT_VERSION, refuseNewerFormat } from './format.ts';
import { decodeLine, LineBuilder, splitLines } from './line.ts';

const HEADER_BYTES = 1024;
const SEPARATOR = Buffer.from(',\n');

export interface CheckpointHeader {
  /** It holds the state that this segment starts from. */
  readonly segment: number;
  readonly seq: number;
}

export interface Checkpoint extends CheckpointHeader {
  readonly bytes: number;
  /** Throws on reaching damage. */
  readonly parts: Iterable<object>;
}

export function parseCheckpointHeader(path: string, bytes: Buffer): CheckpointHeader {
  const [opening, first] = splitLines(bytes.subarray(0, HEADER_BYTES));
  refuseNewerFormat(path, String(first));
  const header = String(opening) === '[' && first && decodePart<CheckpointHeader>(first);
  if (!header) throw damaged(path, 2, 'it is not the header of an Orrery checkpoint');
  return { segment: header.segment, seq: header.seq };
}

function decodePart<T>(line: Buffer): T | undefined {
  return decodeLine<T>(line.at(-1) === SEPARATOR[0] ? line.subarray(0, -1) : line);
}

function* parseParts({ path, blocks }: FileText): Generator<object> {
  let number = 0;
  for (const block of blocks()) {
    for (const line of splitLines(block)) {
      if (++number <= 2) continue;
      const part = decodePart<{ parts?: number }>(line);
      if (part === undefined) throw damaged(path, number, 'its checksum does not match');
      if (part.parts === undefined) yield part;
      else if (part.parts === number - 3) return;
    }
  }
  throw damaged(path, number, 'parts of it are missing');
}

/** Undefined when there is no such file. */
export function readCheckpoint(directory: DataDirectory, path: string): Checkpoint | undefined {
  const file = directory.read(path);
  if (file === undefined) return undefined;
  const [start] = file.blocks();
  return { ...parseCheckpointHeader(file.path, start), bytes: file.size, parts: parseParts(file) };
}

/** What `checkpoint.json` is a checkpoint of, without reading the rest. */
export function newestCheckpointHeader(directory: DataDirectory): CheckpointHeader | undefined {
  const file = directory.disk.open(directory.checkpoint, 'read');
  return (
    file &&
    parseCheckpointHeader(
      directory.checkpoint,
      withFile(file, () => file.read(0, HEADER_BYTES)),
    )
  );
}

/** Writes a checkpoint beside the current one, which it replaces only once it is whole and on disk. */
export class CheckpointWriter {
  bytes = 0;
  readonly #file: DiskFile;
  readonly #path: string;
  readonly #builder = new LineBuilder();
  #parts = 0;

  constructor(
    private readonly directory: DataDirectory,
    private readonly header: CheckpointHeader,
  ) {
    this.#path = `${directory.checkpoint}.tmp`;
    this.#file = directory.disk.create(this.#path);
  }

  add(part: object): void {
    if (this.#parts++ === 0) {
      this.#file.append(Buffer.from('[\n'));
      this.#line(
        { format: 'orrery-checkpoint', version: FORMAT_VERSION, ...this.header },
        SEPARATOR,
      );
    }
    this.#line(part, SEPARATOR);
  }

  end(): void {
    this.#line({ parts: this.#parts }, Buffer.from('\n]\n'));
  }

  /** Lets {@link install} find the content already on disk, so that it does not block. */
  flush(): Promise<void> {
    return this.#file.syncAsync();
  }

  /** The checkpoint that it replaces goes into history. */
  install(): void {
    const { directory } = this;
    const { disk } = directory;
    withFile(this.#file, (file) => file.sync());
    const old = newestCheckpointHeader(directory);
    if (old) {
      disk.rename(
        directory.checkpoint,
        directory.historyPath('checkpoint.json', old.segment, old.seq),
      );
      disk.syncDirectory(directory.history);
    }
    disk.rename(this.#path, directory.checkpoint);
    disk.syncDirectory(directory.root);
  }

  abandon(): void {
    this.#file.close();
    this.directory.disk.remove(this.#path);
  }

  #line(object: object, ending: Buffer): void {
    const line = this.#builder.begin().fields(object).end().subarray(0, -1);
    this.#file.append(line);
    this.#file.append(ending);
    this.bytes += line.length + ending.length;
  }
}
