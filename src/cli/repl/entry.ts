import { OrreryError } from '../../core/index.ts';
import { isComplete } from '../../query/index.ts';
import { isColonCommand } from '../shell.ts';

/** Nothing but white space and finished comments. */
function isBlank(text: string): boolean {
  return text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '').trim() === '';
}

/**
 * Gathers typed lines into entries. An entry ends as soon as it is a whole statement, or can no
 * longer become one; a semicolon ends it sooner, and a trailing backslash later.
 */
export class EntryReader {
  private lines: string[] = [];

  /** `validate` throws if its text is no valid script. */
  constructor(private readonly validate: (text: string) => unknown) {}

  get isEmpty(): boolean {
    return this.lines.length === 0;
  }

  /**
   * Gives the entry if this line ends it. `next` is the line after, if it has already arrived: in a
   * paste or a pipe, an `ORDER BY` on a line of its own belongs to the statement above.
   */
  add(line: string, next?: string): string | undefined {
    if (this.isEmpty && isColonCommand(line)) return line.trim();
    this.lines.push(line.replace(/\\$/, ''));
    const text = this.lines.join('\n');
    if (line.endsWith('\\') || !isComplete(text)) return undefined;
    return next !== undefined && this.continues(text, next) ? undefined : this.take();
  }

  /** Whatever has been gathered, unless that is only blanks and comments. */
  take(): string | undefined {
    const text = this.lines.join('\n');
    this.lines = [];
    return isBlank(text) ? undefined : text;
  }

  private continues(text: string, next: string): boolean {
    if (isBlank(next) || isBlank(text) || text.trimEnd().endsWith(';')) return false;
    const leans =
      /^\s*(ORDER|SKIP|OFFSET|LIMIT)\b/i.test(next) ||
      this.isHopeless(/^\s*WITH\b/i.test(next) && !isComplete(next) ? `${next}\nRETURN 1` : next);
    return leans && !this.isHopeless(`${text}\n${next}`);
  }

  /** Invalid, whatever follows. */
  private isHopeless(text: string): boolean {
    if (!isComplete(text)) return false;
    try {
      this.validate(text);
      return false;
    } catch (error) {
      if (error instanceof OrreryError) return true;
      throw error;
    }
  }
}
