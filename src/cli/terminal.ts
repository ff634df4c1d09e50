import { fstatSync, writeSync } from 'node:fs';
import { systemCode } from '../core/index.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being looked for
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/**
 * Spells out control codes and direction overrides as `\u001b`, so that data cannot drive a
 * terminal. Tabs and line feeds stay. JSON text keeps its meaning.
 */
export function printable(text: string): string {
  return text.replace(CONTROL, (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Makes a read or write block, although another user of the descriptor has told it not to. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
export type Style = keyof typeof STYLES;

/**
 * Standard output or error. It writes to the descriptor, because setting up `process.stdout` costs
 * a tenth of a short run, and a blocking write is back-pressure that needs no buffer.
 */
export class Stream {
  private terminal: boolean | undefined;
  private closed = false;

  constructor(
    private readonly descriptor: 1 | 2,
    private readonly onClosed?: () => void,
  ) {}

  get isTerminal(): boolean {
    this.terminal ??= fstatSync(this.descriptor).isCharacterDevice() && this.stream.isTTY === true;
    return this.terminal;
  }

  /** Whether the reader has gone. */
  get isClosed(): boolean {
    return this.closed;
  }

  /** In characters; unbounded when this is no terminal. */
  get width(): number {
    return (this.isTerminal && this.stream.columns) || Number.POSITIVE_INFINITY;
  }

  /** Colours text for a terminal, unless `NO_COLOR` is set. */
  paint(style: Style, text: string): string {
    const plain = !this.isTerminal || process.env.NO_COLOR || process.env.TERM === 'dumb';
    return plain ? text : `\x1b[${STYLES[style]}m${text}\x1b[0m`;
  }

  /** Writes text as it is: pass data through {@link printable} first. */
  write(text: string): void {
    if (process.platform === 'win32' && this.isTerminal) return void this.stream.write(text);
    const bytes = Buffer.from(text);
    try {
      for (let offset = 0; offset < bytes.length && !this.closed; ) {
        offset += whenReady(() => writeSync(this.descriptor, bytes, offset));
      }
    } catch (error) {
      this.closed = true;
      if (systemCode(error) !== 'EPIPE' && systemCode(error) !== 'ECONNRESET') throw error;
      this.onClosed?.();
    }
  }

  private get stream(): NodeJS.WriteStream {
    return this.descriptor === 1 ? process.stdout : process.stderr;
  }
}
