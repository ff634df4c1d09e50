import { statSync, watch } from 'node:fs';
import { OrreryError, systemCode } from '../core/index.ts';
import { type FileResult, isQueryFile, type QueryFolder } from './query-folder.ts';
import { isColonCommand } from './shell.ts';

/** Long enough for the events of one save to arrive. */
const QUIET_MS = 10;
/** Catches what the system does not announce, as on a network drive. */
const RESCAN_MS = 1000;

interface Pending {
  readonly version: string;
  readonly changedAtMs: number;
  /** It came by a rename, and so was whole from the start. */
  readonly movedIn: boolean;
}

/**
 * Runs each query file once for each time it is saved, in the order of saving.
 *
 * No system event says that a file is finished. A read runs as soon as it parses, since a wrong
 * result is replaced when the rest arrives. A write cannot be taken back, and an error would be
 * believed, so these wait until the file has rested for `settleMs`, unless it was renamed into place.
 */
export class FolderWatcher {
  /** In order of their last change. */
  private readonly pending = new Map<string, Pending>();
  private readonly doneVersions = new Map<string, string>();
  private wake = () => {};

  constructor(
    private readonly folder: QueryFolder,
    private readonly settleMs: number,
  ) {}

  /** First runs the files whose results are missing or older. Ends when the signal aborts. */
  async *results(signal: AbortSignal, onReady: () => void): AsyncGenerator<FileResult> {
    const events = watch(this.folder.path, (event, name) => {
      if (name === null || !isQueryFile(name)) return;
      this.notice(name, event === 'rename' && process.platform === 'linux');
      this.wake();
    });
    events.on('error', () => events.close());
    signal.addEventListener('abort', () => this.wake());
    try {
      this.skipAnswered();
      onReady();
      for (let rescanAtMs = 0; !signal.aborted; ) {
        if (Date.now() >= rescanAtMs) {
          this.rescan();
          rescanAtMs = Date.now() + RESCAN_MS;
        }
        const next = this.next();
        if (typeof next === 'number') await this.sleep(Math.min(next, RESCAN_MS));
        else yield await this.folder.run(next.name, signal, next.text);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      events.close();
    }
  }

  private stat(name: string) {
    const stats = statSync(this.folder.queryPath(name), { throwIfNoEntry: false });
    if (!stats?.isFile()) return undefined;
    const { ino, size, mtimeMs } = stats;
    return { version: `${ino}/${size}/${mtimeMs}`, size, mtimeMs };
  }

  private skipAnswered(): void {
    for (const name of this.folder.names()) {
      const query = this.stat(name);
      const result = statSync(this.folder.resultPath(name), { throwIfNoEntry: false });
      if (query && result && result.mtimeMs >= query.mtimeMs) {
        this.doneVersions.set(name, query.version);
      }
    }
  }

  private rescan(): void {
    const names = new Set(this.folder.names());
    for (const name of this.doneVersions.keys()) {
      if (!names.has(name)) this.doneVersions.delete(name);
    }
    for (const name of names) if (!this.pending.has(name)) this.notice(name, false);
  }

  private notice(name: string, movedIn: boolean): void {
    const version = this.stat(name)?.version;
    this.pending.delete(name);
    if (version === undefined || version === this.doneVersions.get(name)) return;
    this.pending.set(name, { version, changedAtMs: Date.now(), movedIn });
  }

  /** The file to run now, or how many milliseconds to wait. */
  private next(): { name: string; text?: string } | number {
    const [first] = this.pending;
    if (!first) return RESCAN_MS;
    const [name, { version, changedAtMs, movedIn }] = first;
    const restedMs = Date.now() - changedAtMs;
    if (restedMs < QUIET_MS) return QUIET_MS - restedMs;

    const { text, harmless } = this.read(name);
    const now = this.stat(name);
    if (now?.version !== version) {
      this.notice(name, false);
      return 0;
    }
    const trusted = harmless || (movedIn && now.size > 0);
    if (!trusted && restedMs < this.settleMs) return this.settleMs - restedMs;
    this.pending.delete(name);
    this.doneVersions.set(name, version);
    // An empty file is one that is about to be written.
    return now.size === 0 ? 0 : { name, text };
  }

  private read(name: string): { text?: string; harmless: boolean } {
    const { shell } = this.folder;
    try {
      const text = shell.readFile(this.folder.queryPath(name));
      return { text, harmless: !isColonCommand(text) && !shell.validate(text).writes };
    } catch (error) {
      if (error instanceof OrreryError || systemCode(error)) return { harmless: false };
      throw error;
    }
  }

  private sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, durationMs);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
