import { ERROR_CODES, VERSION } from '../core/index.ts';
import { defineCommand } from './command.ts';
import { invalidOption } from './options.ts';
import { printOutcome } from './outcome.ts';
import type { QueryFolder } from './query-folder.ts';
import { QUERY_OPTIONS } from './query-options.ts';
import { Shell } from './shell.ts';

const MODES = ['exec', 'execDir', 'watch', 'validate'] as const;

/** `orrery` without a command. */
export default defineCommand({
  details: 'Without a command it starts the REPL, or does what one of the options says.',
  arguments: [{ name: 'COMMAND', description: 'One of the commands', optional: true }],
  options: {
    exec: {
      type: 'text',
      value: 'QUERY|FILE',
      flagOnly: true,
      description: 'Run a query, a file, or - for stdin',
    },
    execDir: {
      type: 'text',
      value: 'DIR',
      flagOnly: true,
      description: 'Run each x.cypher in name order',
    },
    watch: {
      type: 'text',
      value: 'DIR',
      flagOnly: true,
      description: 'Run each x.cypher whenever it is saved',
    },
    outputDir: {
      type: 'text',
      value: 'DIR',
      description: 'Where --exec-dir and --watch write x.json; else beside x.cypher',
    },
    settleMs: {
      type: 'duration',
      default: '500ms',
      description: 'How long a watched file that writes, or does not parse, must rest',
    },
    validate: {
      type: 'text',
      value: 'QUERY|FILE',
      flagOnly: true,
      description: 'Check a query without running it',
    },
    http: {
      type: 'text',
      value: '[HOST:]PORT',
      description: 'Serve HTTP, as `orrery daemon --http` does',
    },
    version: { type: 'flag', short: 'V', flagOnly: true, description: 'Print the version' },
    ...QUERY_OPTIONS,
  },
  examples: [
    'orrery workspace init',
    'orrery query "MATCH (e:Entity) RETURN e.id, e._confidence" --json',
    'orrery --data-dir graph --exec-dir queries --output-dir results',
    'orrery --data-dir graph',
  ],
  async run(context) {
    const { options, out } = context;
    if (options.version) {
      out.report({ version: VERSION }, VERSION);
      return 0;
    }
    if (MODES.filter((mode) => options[mode] !== undefined).length > 1) {
      throw invalidOption('--exec', 'Choose one of --exec, --exec-dir, --watch and --validate');
    }
    const shell = new Shell(context, options);
    const folderPath = options.execDir ?? options.watch;
    if (folderPath !== undefined) {
      const { QueryFolder } = await import('./query-folder.ts');
      const folder = new QueryFolder(shell, folderPath, options.outputDir ?? folderPath);
      return options.watch === undefined ? runAll(folder) : watchAll(folder, options.settleMs);
    }
    if (options.exec !== undefined) {
      printOutcome(out, await shell.runAlone(shell.textOf(options.exec)));
    } else if (options.validate !== undefined) {
      const { writes } = shell.validate(shell.textOf(options.validate));
      out.report({ ok: true, writes }, `Valid (${writes ? 'writes' : 'read-only'})`);
    } else {
      return (await import('./repl/loop.ts')).runRepl(shell);
    }
    return 0;
  },
});

async function runAll(folder: QueryFolder): Promise<number> {
  const { out } = folder.shell.context;
  const files = [];
  let exitCode = 0;
  for (const name of folder.names()) {
    const { data, text } = await folder.run(name);
    files.push(data);
    if (data.code) exitCode ||= ERROR_CODES[data.code].exitCode;
    if (!out.isJson) out.line(text);
  }
  const failed = files.filter(({ ok }) => !ok).length;
  const summary = `${files.length} run, ${failed} failed`;
  out.report({ ok: failed === 0, count: files.length, failed, files }, summary);
  return exitCode;
}

async function watchAll(folder: QueryFolder, settleMs: number): Promise<number> {
  const { FolderWatcher } = await import('./folder-watcher.ts');
  const { out, stopSignal } = folder.shell.context;
  const onReady = () => out.note(`Watching ${folder.path} (Ctrl+C to stop)`);
  const watcher = new FolderWatcher(folder, settleMs);
  for await (const { data, text } of watcher.results(stopSignal(), onReady)) out.report(data, text);
  return 0;
}
