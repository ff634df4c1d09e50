import { ERROR_CODES, toOrreryError } from '../core/index.ts';
import type { Command, Context } from './command.ts';
import { checkArguments, splitCommandLine } from './command-line.ts';
import { Output } from './output.ts';
import { GLOBAL_OPTIONS, resolveSettings } from './settings.ts';

type Task = (context: Omit<Context, 'settings'>) => ReturnType<Command['run']>;

/** Runs a task, then its clean-ups, prints what either throws, and gives the exit code. */
export async function supervise(words: readonly string[], task: Task): Promise<number> {
  const cleanUps: (() => unknown)[] = [];
  let stop: AbortController | undefined;
  const stopSignal = () => {
    if (stop) return stop.signal;
    const signals = ['SIGINT', 'SIGTERM'];
    const abort = () => {
      for (const signal of signals) process.off(signal, abort);
      stop?.abort();
    };
    for (const signal of signals) process.on(signal, abort);
    stop = new AbortController();
    return stop.signal;
  };
  // Until the settings have been read, this is the best guess at how to print a fault in them.
  const out = new Output({ format: words.includes('--json') ? 'json' : 'table' }, () =>
    stop?.abort(),
  );

  process.on('uncaughtException', (thrown) => {
    const error = toOrreryError(thrown);
    out.error(error);
    process.exit(ERROR_CODES[error.code].exitCode);
  });

  let exitCode = 0;
  const attempt = async (step: () => unknown) => {
    try {
      await step();
    } catch (thrown) {
      const error = toOrreryError(thrown);
      if (exitCode === 0) out.error(error);
      exitCode ||= ERROR_CODES[error.code].exitCode;
    }
  };
  await attempt(async () => {
    exitCode = (await task({ out, stopSignal, defer: (step) => cleanUps.push(step) })) ?? 0;
  });
  for (const cleanUp of cleanUps.reverse()) await attempt(cleanUp);
  out.clearProgress();
  return exitCode;
}

/** The task of running a command on the words of its command line, less its name. */
export function invoke(name: string, command: Command, words: readonly string[]): Task {
  return (context) => {
    const own = command.options ?? {};
    const line = splitCommandLine(words, { ...GLOBAL_OPTIONS, ...own });
    checkArguments(line.args, command.arguments ?? []);
    const { settings, options } = resolveSettings(line, name, own);
    context.out.settings = settings;
    return command.run({ ...context, settings, options, args: line.args });
  };
}
