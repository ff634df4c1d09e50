import type { Names } from '../core/index.ts';
import { analyzeScript } from './analyze/index.ts';
import type { Script } from './context.ts';
import { PreparedStatement } from './execute/index.ts';
import { builtInProcedures } from './procedures/index.ts';
import type { Procedure } from './procedures/procedure.ts';

const MAX_CACHED_SCRIPTS = 1000;
const MAX_CACHED_CHARACTERS = 1_000_000;

export interface EngineOptions {
  /** Added to the built-in procedures. One of the same name takes the built-in's place. */
  readonly procedures?: readonly Procedure[];
}

export interface PrepareOptions {
  /** Whether a line break may end a statement, as in a script file without semicolons. */
  readonly splitLines?: boolean;
}

export interface PreparedScript extends Script {
  readonly statements: readonly PreparedStatement[];
}

/** Prepares queries for the graphs of one database. */
export class QueryEngine {
  /** By lower-case name. */
  readonly procedures = new Map<string, Procedure>();
  readonly #cache = new Map<string, PreparedScript>();
  #cachedCharacters = 0;
  #lookups = 0;
  #misses = 0;

  constructor(
    private readonly names: Names,
    { procedures = [] }: EngineOptions = {},
  ) {
    for (const procedure of [...builtInProcedures(this.procedures), ...procedures]) {
      this.procedures.set(procedure.name.toLowerCase(), procedure);
    }
  }

  /** Parses and checks every statement. Each is planned when it first runs. */
  prepare(text: string, options?: PrepareOptions): PreparedScript {
    if (options?.splitLines) return this.#analyze(text, true);
    this.#lookups++;
    return this.#cache.get(text) ?? this.#remember(text, this.#analyze(text, false));
  }

  cacheStats(): { entries: number; hits: number; misses: number } {
    return { entries: this.#cache.size, hits: this.#lookups - this.#misses, misses: this.#misses };
  }

  #analyze(source: string, splitLines: boolean): PreparedScript {
    const { names, procedures } = this;
    const statements = analyzeScript(source, { procedures, splitLines }).map(
      (analysis) => new PreparedStatement(analysis, { names, procedures, source }),
    );
    return { statements, writes: statements.some(({ writes }) => writes) };
  }

  /** The oldest go first, so that a hit costs one look-up and no bookkeeping. */
  #remember(text: string, script: PreparedScript): PreparedScript {
    this.#misses++;
    if (text.length > MAX_CACHED_CHARACTERS / 10) return script;
    const cache = this.#cache;
    cache.set(text, script);
    this.#cachedCharacters += text.length;
    for (const oldest of cache.keys()) {
      if (cache.size <= MAX_CACHED_SCRIPTS && this.#cachedCharacters <= MAX_CACHED_CHARACTERS)
        break;
      cache.delete(oldest);
      this.#cachedCharacters -= oldest.length;
    }
    return script;
  }
}
