import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { indexOfCommand } from './command-line.ts';
import { COMMANDS, loadCommand, ROOT_SUMMARY } from './command-table.ts';
import { invalidOption } from './options.ts';
import root from './root-command.ts';
import { invoke, supervise } from './run.ts';
import { GLOBAL_OPTIONS } from './settings.ts';
import { didYouMean } from './spelling.ts';

export { rehearse } from './rehearsal.ts';

/** What other tools call things that go by another name here. */
const ELSEWHERE = new Map([
  ['init', 'orrery workspace init'],
  ['version', 'orrery --version'],
  ['validate', 'orrery --validate QUERY'],
  ['exec', 'orrery query QUERY'],
  ['run', 'orrery query QUERY'],
  ['repl', 'orrery'],
  ['shell', 'orrery'],
  ['schema', 'orrery query :schema'],
  ['info', 'orrery status'],
  ['serve', 'orrery daemon'],
  ['server', 'orrery daemon'],
  ['console', 'orrery ui'],
  ['load', 'orrery ingest FILE'],
]);

function adviceOn(name: string): string {
  if (/\s/.test(name)) return 'Run a query with `orrery query "..."`.';
  if (ELSEWHERE.has(name)) return `Did you mean \`${ELSEWHERE.get(name)}\`?`;
  return didYouMean(name, Object.keys(COMMANDS)) ?? '`orrery --help` lists the commands.';
}

/** The command that a line names, if any, and the line without that name. */
function choose(words: readonly string[]): { name?: string; rest: readonly string[] } {
  const index = indexOfCommand(words, { ...GLOBAL_OPTIONS, ...root.options });
  if (index < 0) {
    if (!words.some((word) => /^--http(=|$)/.test(word))) return { rest: words };
    // Only the port was asked for, so the socket must not be one that another daemon wants.
    const socket = process.env.ORRERY_SOCKET || join(tmpdir(), `orrery-${process.pid}.sock`);
    return { name: 'daemon', rest: ['--socket', socket, ...words] };
  }
  const [name, rest] = [words[index], words.toSpliced(index, 1)];
  if (name === 'help') return choose([...rest, '--help']);
  if (Object.hasOwn(COMMANDS, name)) return { name, rest };
  throw invalidOption('command', `Unknown command '${name}'`, adviceOn(name));
}

/** Runs a command line, and gives its exit code. */
export function main(words: readonly string[]): Promise<number> {
  return supervise(words, async (context) => {
    const { name, rest } = choose(words);
    const command = name === undefined ? root : await loadCommand(name);
    const flags = rest.includes('--') ? rest.slice(0, rest.indexOf('--')) : rest;
    if (!flags.includes('--help') && !flags.includes('-h')) {
      // Without a command the program runs queries, so it shares the `[query]` settings.
      return (await invoke(name ?? 'query', command, rest)(context)) ?? 0;
    }
    const { helpText } = await import('./help.ts');
    const help =
      name === undefined
        ? helpText('', ROOT_SUMMARY, root, COMMANDS)
        : helpText(name, COMMANDS[name], command);
    context.out.line(help);
    return 0;
  });
}
