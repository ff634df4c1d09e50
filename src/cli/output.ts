import { type OrreryError, stringifyJson } from '../core/index.ts';
import { formatRows, type RowFormat, type Rows } from './rows.ts';
import { printable, Stream, type Style } from './terminal.ts';
import { chunked } from './text-file.ts';

export interface OutputSettings {
  readonly format: RowFormat;
  readonly compat?: 'arcflow';
}

/**
 * Results go to stdout, and all else to stderr. Every method makes its text safe for a terminal,
 * and falls silent once the reader has gone.
 */
export class Output {
  readonly stdout: Stream;
  readonly stderr = new Stream(2);
  private progressShown = false;

  constructor(
    public settings: OutputSettings,
    onClosed?: () => void,
  ) {
    this.stdout = new Stream(1, onClosed);
  }

  /** Whether a program, not a person, reads stdout. */
  get isJson(): boolean {
    return this.settings.format === 'json' || this.settings.format === 'jsonl';
  }

  /** Rows in the chosen `--format`. */
  rows(rows: Rows): void {
    const { format, compat } = this.settings;
    const layout = format === 'table' ? this.stdout : undefined;
    this.text(formatRows(rows, format, { stringCells: compat === 'arcflow', layout }));
  }

  /** Anything but rows: `data` under `--json`, and otherwise `text`, by default a line per field. */
  report(data: object, text: string = fieldLines(data)): void {
    this.line(this.isJson ? stringifyJson(data) : text);
  }

  line(text = '', style?: Style): void {
    this.clearProgress();
    this.stdout.write(`${style ? this.stdout.paint(style, printable(text)) : printable(text)}\n`);
  }

  /** Pieces that the caller has already made safe. */
  text(pieces: Iterable<string>): void {
    this.clearProgress();
    for (const chunk of chunked(pieces)) this.stdout.write(chunk);
  }

  /** A log line on stderr. */
  note(text: string, style?: Style): void {
    this.clearProgress();
    this.stderr.write(`${style ? this.stderr.paint(style, printable(text)) : printable(text)}\n`);
  }

  warn(text: string): void {
    this.note(`warning: ${text}`, 'yellow');
  }

  /** One line on stderr that the next output replaces. Only a terminal shows it. */
  progress(text: string): void {
    if (!this.stderr.isTerminal) return;
    const line = printable(text).replace(/\s/g, ' ');
    this.stderr.write(`\r${line.slice(0, this.stderr.width - 1)}\x1b[K`);
    this.progressShown = true;
  }

  clearProgress(): void {
    if (this.progressShown) this.stderr.write('\r\x1b[K');
    this.progressShown = false;
  }

  /** Under `--json` an error is the result, so it goes to stdout. */
  error(error: OrreryError): void {
    if (this.settings.format === 'json') {
      this.line(JSON.stringify(error));
      return;
    }
    this.note(`error ${error.code}: ${error.message}`, 'red');
    if (error.excerpt) this.note(error.excerpt.replace(/^/gm, '  '));
    this.note(error.suggestion);
    if (error.code === 'INTERNAL' && error.cause instanceof Error) {
      this.note(String(error.cause.stack), 'dim');
    }
  }
}

/** Two columns, the first padded to its widest entry. */
export function alignPairs(pairs: readonly (readonly [string, string])[], indent = ''): string {
  const width = pairs.reduce((widest, [name]) => Math.max(widest, name.length), 0);
  return pairs
    .map(([name, text]) => `${indent}${name.padEnd(width)}  ${text}`.trimEnd())
    .join('\n');
}

/** A line for each field. */
export function fieldLines(data: object): string {
  const show = (value: unknown): string => {
    if (Array.isArray(value)) return value.map(show).join(', ') || '-';
    return typeof value === 'object' && value !== null
      ? stringifyJson(value)
      : String(value ?? '-');
  };
  return alignPairs(Object.entries(data).map(([name, value]) => [name, show(value)]));
}
