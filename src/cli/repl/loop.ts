import { createInterface, type Interface } from 'node:readline';
import { ERROR_CODES, OrreryError, toOrreryError, VERSION } from '../../core/index.ts';
import { COLON_COMMANDS } from '../colon-commands.ts';
import { printOutcome } from '../outcome.ts';
import { namesFrom } from '../overview.ts';
import type { Shell } from '../shell.ts';
import { complete, type NameKind } from './completer.ts';
import { EntryReader } from './entry.ts';
import { HISTORY_SIZE, loadHistory, saveToHistory } from './history.ts';
import { LineQueue } from './line-queue.ts';

const NAME_QUERIES = {
  labels: 'CALL db.labels()',
  types: 'CALL db.relationshipTypes()',
  keys: 'CALL db.propertyKeys()',
  procedures: 'CALL db.procedures()',
};

/** Reads entries from stdin until it ends. From a pipe, the exit code is that of the first failure. */
export function runRepl(shell: Shell): Promise<number> {
  return new Repl(shell).run();
}

class Repl {
  private readonly interactive = process.stdin.isTTY === true && process.stderr.isTTY === true;
  private readonly entries: EntryReader;
  private readonly editor: Interface;
  private readonly lines: LineQueue;
  private running: AbortController | undefined;
  private exitCode = 0;

  constructor(private readonly shell: Shell) {
    this.entries = new EntryReader(shell.validate);
    this.editor = this.interactive ? this.openEditor() : createInterface({ input: process.stdin });
    this.lines = new LineQueue(this.editor, { paced: !this.interactive });
  }

  async run(): Promise<number> {
    const { out, settings, defer } = this.shell.context;
    defer(() => this.editor.close());
    if (this.interactive) {
      const place = settings.dataDir ?? 'in memory: nothing is kept';
      out.note(`Orrery ${VERSION}, ${place}. Type :help for help, :quit to leave.`);
    }
    while (!this.shell.finished && !out.stdout.isClosed) {
      const line = await this.ask(this.promptText());
      const entry =
        line === undefined ? this.entries.take() : this.entries.add(line, this.lines.peek());
      if (entry !== undefined) await this.evaluate(entry);
      if (line === undefined) break;
    }
    return this.interactive ? 0 : this.exitCode;
  }

  private openEditor(): Interface {
    const editor = createInterface({
      input: process.stdin,
      output: process.stderr,
      history: loadHistory(),
      historySize: HISTORY_SIZE,
      completer: (before: string) => complete(before, (kind) => this.namesOf(kind)),
    });
    editor.on('line', (line) => line.trim() !== '' && saveToHistory(line));
    editor.on('SIGINT', () => this.interrupt());
    this.shell.confirm = async (question) =>
      /^y/i.test((await this.ask(`${question} [y/N] `)) ?? '');
    return editor;
  }

  private promptText(): string {
    const name = this.shell.asOf === undefined ? 'orrery' : `orrery@${this.shell.asOf}`;
    return `${this.entries.isEmpty ? name : '...'.padStart(name.length)}> `;
  }

  private ask(prompt: string): Promise<string | undefined> {
    if (this.interactive && this.lines.isStarved) {
      this.editor.setPrompt(prompt);
      this.editor.prompt(true);
    }
    return this.lines.next();
  }

  /** Drops the running query and whatever was typed after it. Never ends the REPL. */
  private interrupt(): void {
    this.entries.take();
    this.editor.write(null, { ctrl: true, name: 'e' });
    this.editor.write(null, { ctrl: true, name: 'u' });
    this.shell.context.out.note('^C');
    this.running?.abort();
    this.lines.discard();
  }

  private async evaluate(entry: string): Promise<void> {
    const { out } = this.shell.context;
    this.running = new AbortController();
    this.editor.setPrompt('');
    const startedMs = performance.now();
    try {
      const outcome = await this.shell.run(entry, this.running.signal);
      const tookMs = performance.now() - startedMs;
      if (!this.shell.finished) printOutcome(out, outcome);
      if (this.interactive && outcome.kind === 'rows' && outcome.rows.columns.length > 0) {
        const count = outcome.rows.rows.length;
        out.note(`${count} ${count === 1 ? 'row' : 'rows'} in ${tookMs.toFixed(1)} ms`, 'dim');
      }
    } catch (thrown) {
      const error = toOrreryError(thrown);
      out.error(error);
      this.exitCode ||= ERROR_CODES[error.code].exitCode;
    }
  }

  private namesOf(kind: NameKind): string[] {
    if (kind === 'commands') return Object.keys(COLON_COMMANDS);
    try {
      return namesFrom(this.shell.session.database(), NAME_QUERIES[kind]);
    } catch (error) {
      // The next query reports what is wrong with the directory; a Tab is no place for it.
      if (error instanceof OrreryError) return [];
      throw error;
    }
  }
}
