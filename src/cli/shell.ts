import { existsSync } from 'node:fs';
import { DEFAULT_WORLD, OrreryError } from '../core/index.ts';
import { type Parameters, worldPath } from '../database/index.ts';
import type { Context } from './command.ts';
import { openAllWorlds } from './database.ts';
import type { OptionValues } from './options.ts';
import { type Outcome, rowsOutcome } from './outcome.ts';
import { worldsNote } from './overview.ts';
import { readParameters } from './parameters.ts';
import type { QUERY_OPTIONS } from './query-options.ts';
import { Session } from './session.ts';
import { readQueryFile } from './text-file.ts';

export function isColonCommand(text: string): boolean {
  return text.trimStart().startsWith(':');
}

/** Ends each statement where it stands, so that errors keep their line numbers. */
function withSemicolons(text: string, statements: readonly string[]): string {
  let done = 0;
  const pieces = statements.slice(0, -1).map((statement) => {
    const start = done;
    done = text.indexOf(statement, done) + statement.length;
    return text.slice(start, done);
  });
  return [...pieces, text.slice(done)].join(';');
}

/** Runs entries, each Cypher or a colon command, with the parameters and moment chosen so far. */
export class Shell {
  readonly session: Session;
  parameters: Parameters;
  /** The seq that reads see; undefined for the present. */
  asOf: number | undefined;
  /** Set by `:quit`. */
  finished = false;
  /** Asks before something drastic, where there is someone to ask. */
  confirm?: (question: string) => Promise<boolean>;

  constructor(
    readonly context: Context,
    options: OptionValues<typeof QUERY_OPTIONS>,
  ) {
    this.session = new Session(context, options);
    this.parameters = readParameters(options.param);
    this.asOf = this.session.seqOf(options.asOf);
  }

  readonly validate = (text: string) => this.session.validate(text);

  async run(text: string, signal?: AbortSignal): Promise<Outcome> {
    if (!isColonCommand(text)) return rowsOutcome(await this.query(text, signal));
    const { runColonCommand } = await import('./colon-commands.ts');
    return runColonCommand(this, text.trim(), signal);
  }

  /** As {@link run}, with a warning where the only entry of a process seems to go astray. */
  async runAlone(text: string): Promise<Outcome> {
    if (isColonCommand(text)) return this.run(text);
    if (this.validate(text).statements.length === 0) {
      throw new OrreryError('PARSE_FAILED', 'The query is empty', { suggestion: 'Give a query.' });
    }
    const { dataDir, world } = this.context.settings;
    const result = await this.query(text);
    const path = dataDir && worldPath(dataDir, world);
    if (path !== undefined && !existsSync(path)) {
      return rowsOutcome(result, [`${path} does not exist, so the graph is empty`]);
    }
    if (dataDir !== undefined)
      return rowsOutcome(result, result.seq > 0 ? [] : this.otherWorldsAdvice());
    const advice = 'run `orrery workspace init`, or pass --data-dir';
    if (result.seq > 0) return rowsOutcome(result, [`Nothing was kept: ${advice}`]);
    const foundNothing = result.rowCount === 0 || result.warnings.length > 0;
    return rowsOutcome(result, foundNothing ? [`The graph is empty and in memory: ${advice}`] : []);
  }

  private otherWorldsAdvice(): string[] {
    if (this.context.settings.world !== DEFAULT_WORLD || this.session.database().seq > 0) return [];
    const others = openAllWorlds(this.context, { readOnly: true }).names().slice(1);
    return others.length > 0 ? [`The default world is empty; ${worldsNote(others)}`] : [];
  }

  /** No query is a single word, so one word is a path even when nothing is there. */
  textOf(queryOrPath: string): string {
    const looksLikePath = /^(-|[^\s:()]*[./\\][^\s()]*)$/.test(queryOrPath);
    return looksLikePath || existsSync(queryOrPath) ? this.readFile(queryOrPath) : queryOrPath;
  }

  /** The text of a query file, which may have left out the semicolons between its statements. */
  readFile(path: string): string {
    const text = readQueryFile(path);
    if (isColonCommand(text)) return text;
    return withSemicolons(text, this.session.validate(text, { splitLines: true }).statements);
  }

  query(text: string, signal?: AbortSignal) {
    const { parameters, asOf } = this;
    if (!this.validate(text).writes) return this.session.read(text, { parameters, asOf, signal });
    this.requirePresent();
    return this.session.write(text, { parameters, signal });
  }

  requirePresent(): void {
    if (this.asOf === undefined) return;
    throw new OrreryError('READ_ONLY', `The graph as of seq ${this.asOf} cannot be changed`, {
      suggestion: 'Leave out --as-of, or in the REPL type :at now.',
    });
  }
}
