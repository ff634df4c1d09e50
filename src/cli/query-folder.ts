import { accessSync, constants, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { type OrreryError, toOrreryError } from '../core/index.ts';
import { type Outcome, outcomeJson } from './outcome.ts';
import { refuseOwnFile } from './own-files.ts';
import type { Shell } from './shell.ts';
import { printable } from './terminal.ts';
import { writeAtomically } from './text-file.ts';

/** Editors' drafts and locks start with a dot or end in something else. */
export function isQueryFile(name: string): boolean {
  return /^[^.].*\.cypher$/is.test(name);
}

/** What became of one file, for a program and for a person. */
export type FileResult = ReturnType<typeof describe>;

/** A folder of `x.cypher` files, each of which has its result in `x.json`. */
export class QueryFolder {
  /** Fails at once, before any query has written, if results would have nowhere to go. */
  constructor(
    readonly shell: Shell,
    readonly path: string,
    private readonly outputPath: string,
  ) {
    accessSync(path, constants.R_OK);
    mkdirSync(outputPath, { recursive: true });
    accessSync(outputPath, constants.W_OK);
  }

  /** In name order, by code point, so the same in every locale. */
  names(): string[] {
    const isFile = (name: string) =>
      statSync(this.queryPath(name), { throwIfNoEntry: false })?.isFile();
    return readdirSync(this.path).filter(isQueryFile).filter(isFile).sort();
  }

  queryPath(name: string): string {
    return join(this.path, name);
  }

  resultPath(name: string): string {
    return join(this.outputPath, `${parse(name).name}.json`);
  }

  /** Runs a file, or the text already read from it. A query's error becomes its result. */
  async run(name: string, signal?: AbortSignal, text?: string): Promise<FileResult> {
    const [query, result] = [this.queryPath(name), this.resultPath(name)];
    const { dataDir, compat } = this.shell.context.settings;
    try {
      refuseOwnFile(dataDir, result);
    } catch (error) {
      return describe(query, result, toOrreryError(error));
    }
    let outcome: Outcome;
    try {
      outcome = await this.shell.run(text ?? this.shell.readFile(query), signal);
    } catch (thrown) {
      // A query cut short by shutdown has no result, so that the next watcher runs it.
      if (signal?.aborted) throw thrown;
      const error = toOrreryError(thrown);
      writeAtomically(result, [printable(JSON.stringify(error)), '\n']);
      return describe(query, result, error);
    }
    writeAtomically(result, outcomeJson(outcome, compat === 'arcflow'));
    return describe(query, result);
  }
}

function describe(query: string, result: string, error?: OrreryError) {
  const text = `${query} -> ${result}${error ? `  ${error.code}: ${error.message}` : ''}`;
  return { data: { query, result, ok: !error, code: error?.code }, text };
}
