import { indexOfCommand } from './command-line.ts';
import { COMMANDS, loadCommand } from './command-table.ts';
import { helpText } from './help.ts';
import { invalidOption } from './options.ts';
import { invoke, supervise } from './run.ts';
import { GLOBAL_OPTIONS } from './settings.ts';
import { didYouMean } from './spelling.ts';

/** Runs a command line, and gives its exit code. */
export function main(words: readonly string[]): Promise<number> {
  return supervise(words, async (context) => {
    const index = indexOfCommand(words, GLOBAL_OPTIONS);
    const name = words[index] ?? '';
    if (!Object.hasOwn(COMMANDS, name)) {
      const advice = didYouMean(name, Object.keys(COMMANDS));
      throw invalidOption('command', `Unknown command '${name}'`, advice);
    }
    const command = await loadCommand(name);
    if (!words.includes('--help'))
      return (await invoke(name, command, words.toSpliced(index, 1))(context)) ?? 0;
    context.out.line(helpText(name, COMMANDS[name], command));
    return 0;
  });
}
