import { homedir } from 'node:os';
import { OrreryError, stringifyJson } from '../core/index.ts';
import { EXPORT_FORMATS } from './export/formats.ts';
import { invalidOption } from './options.ts';
import { type Outcome, report, rowsOutcome } from './outcome.ts';
import { alignPairs, fieldLines } from './output.ts';
import { overview } from './overview.ts';
import { readParameters } from './parameters.ts';
import { quickBenchmark, SAMPLE_GRAPH } from './playground.ts';
import type { Shell } from './shell.ts';
import { didYouMean } from './spelling.ts';
import { checkpoint, exportGraph, restoreSnapshot, saveSnapshot } from './transfer.ts';

interface ColonCommand {
  readonly description: string;
  /** The arguments as help shows them, and the pattern that captures them. */
  readonly takes?: readonly [usage: string, pattern: RegExp];
  run(shell: Shell, args: readonly string[], signal?: AbortSignal): Outcome | Promise<Outcome>;
}

function shortFor(description: string, query: string): ColonCommand {
  const run: ColonCommand['run'] = async (shell, _, signal) =>
    rowsOutcome(await shell.query(query, signal));
  return { description, run };
}

const fields = (data: object) => report(data, fieldLines(data));

const quit: ColonCommand = {
  description: 'Leave the REPL',
  run(shell) {
    shell.finished = true;
    return report({}, '');
  },
};

export const COLON_COMMANDS: Readonly<Record<string, ColonCommand>> = {
  help: {
    description: 'List these commands',
    run() {
      const pairs = describeColonCommands();
      return report({ commands: Object.fromEntries(pairs) }, alignPairs(pairs));
    },
  },
  at: {
    description: 'Read the graph as it was after a seq or at a time, or the present again',
    takes: ['[SEQ|TIME|now]', /^(\S*)$/],
    run(shell, [text]) {
      const seq = text === '' || text === 'now' ? undefined : shell.session.seqOf(text, ':at');
      // Refuses a seq that cannot be read.
      shell.session.at(seq);
      shell.asOf = seq;
      return report(
        { as_of: seq ?? null },
        `Reading ${seq === undefined ? 'the present' : `seq ${seq}`}`,
      );
    },
  },
  param: {
    description: 'Bind $NAME for later queries, and list what is bound',
    takes: ['[NAME=VALUE]', /^(?:(\S+?)\s*=\s*(.*))?$/s],
    run(shell, [name, text]) {
      if (name) shell.parameters = { ...shell.parameters, ...readParameters([`${name}=${text}`]) };
      return report({ parameters: shell.parameters }, stringifyJson(shell.parameters));
    },
  },
  status: {
    description: 'Show what the graph holds now',
    run: ({ session, context }) => fields(overview(session.database(), context.settings)),
  },
  stats: {
    description: "Show the engine's counters",
    run: ({ session }) => fields(session.database().stats()),
  },
  cache: {
    description: 'Show how the cache of query plans is doing',
    run: ({ session }) => fields(session.database().session.engine.cacheStats()),
  },
  count: shortFor(
    'Count nodes and relationships',
    'RETURN COUNT { () } AS nodes, COUNT { ()-->() } AS relationships',
  ),
  schema: shortFor('Show labels, types, keys, indexes and constraints', 'CALL db.schema()'),
  labels: shortFor('List the labels', 'CALL db.labels()'),
  types: shortFor('List the relationship types', 'CALL db.relationshipTypes()'),
  keys: shortFor('List the property keys', 'CALL db.propertyKeys()'),
  indexes: shortFor('List the indexes', 'SHOW INDEXES'),
  constraints: shortFor('List the constraints', 'SHOW CONSTRAINTS'),
  demo: shortFor('Add a small sample graph', SAMPLE_GRAPH),
  bench: { description: 'Time a few statements on a scratch graph', run: quickBenchmark },
  clear: {
    description: 'Delete every node and relationship; the past stays',
    async run(shell, _, signal) {
      if ((await shell.confirm?.('Delete every node and relationship?')) === false) {
        return report({}, 'Nothing was deleted');
      }
      return rowsOutcome(await shell.query('MATCH (n) DETACH DELETE n', signal));
    },
  },
  import: {
    description: 'Merge the rows of a file into nodes, keyed by id',
    takes: ['csv FILE LABEL', /^csv\s+(.+?)\s+(\S+)$/i],
    async run(shell, [path, label], signal) {
      shell.requirePresent();
      const { importNodes } = await import('./node-import.ts');
      return fields(await importNodes(shell, pathOf(path), label, signal));
    },
  },
  export: {
    description: 'Write the graph to a file, or print it',
    takes: [`${EXPORT_FORMATS.join('|')} [FILE]`, /^(\w+)(?:\s+(.+))?$/],
    run({ session, asOf }, [name, path]) {
      const format = EXPORT_FORMATS.find((known) => known === name.toLowerCase());
      if (!format) throw misuse('export');
      return exportGraph(session, format, path && pathOf(path), asOf);
    },
  },
  dump: {
    description: 'Print the graph as Cypher',
    run: ({ session, asOf }) => exportGraph(session, 'cypher', undefined, asOf),
  },
  snapshot: {
    description: 'Save the graph, its claims and its schema',
    takes: ['FILE', /^(.+)$/],
    run: ({ session, asOf }, [path]) => saveSnapshot(session, pathOf(path), asOf),
  },
  restore: {
    description: 'Replace the graph with a snapshot; the past stays',
    takes: ['FILE', /^(.+)$/],
    run(shell, [path]) {
      shell.requirePresent();
      return restoreSnapshot(shell.session, pathOf(path));
    },
  },
  checkpoint: {
    description: 'Move the log into the history',
    run: ({ session }) => checkpoint(session),
  },
  quit,
  q: quit,
  exit: quit,
};

function usageOf(name: string): string {
  return `:${name} ${COLON_COMMANDS[name].takes?.[0] ?? ''}`.trim();
}

function misuse(name: string): OrreryError {
  return invalidOption(`:${name}`, `Wrong arguments for :${name}`, `Write it as ${usageOf(name)}`);
}

export function describeColonCommands(): [usage: string, description: string][] {
  return Object.entries(COLON_COMMANDS).map(([name, each]) => [usageOf(name), each.description]);
}

/** A path may be in quotes, and may start with `~/`, as in a shell. */
function pathOf(text: string): string {
  return text.replace(/^(['"])(.*)\1$/, '$2').replace(/^~(?=\/)/, () => homedir());
}

export async function runColonCommand(shell: Shell, line: string, signal?: AbortSignal) {
  const [, name, rest] = /^:(\S*)\s*(.*)$/s.exec(line.replace(/;$/, '').trim()) ?? [];
  if (!Object.hasOwn(COLON_COMMANDS, name)) {
    const known = Object.keys(COLON_COMMANDS).map((each) => `:${each}`);
    const suggestion = didYouMean(`:${name}`, known) ?? ':help lists the commands.';
    throw new OrreryError('PARSE_FAILED', `Unknown command ':${name}'`, { suggestion });
  }
  const command = COLON_COMMANDS[name];
  const args = (command.takes?.[1] ?? /^$/).exec(rest)?.slice(1);
  if (!args) throw misuse(name);
  return command.run(shell, args, signal);
}
