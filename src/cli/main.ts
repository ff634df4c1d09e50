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
  const advice = /\s/.test(name)
    ? 'Run a query with `orrery query "..."`.'
    : (didYouMean(name, Object.keys(COMMANDS)) ?? '`orrery --help` lists the commands.');
  throw invalidOption('command', `Unknown command '${name}'`, advice);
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
