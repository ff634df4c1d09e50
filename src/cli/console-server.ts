import { spawn } from 'node:child_process';
import { VERSION } from '../core/index.ts';
import { consoleExtension, createLog, startServer, type WorldSource } from '../server/index.ts';
import type { Context } from './command.ts';
import { HTTP_OPTIONS, httpOptionsOf } from './daemon-options.ts';
import type { OptionTable, OptionValues } from './options.ts';

export const CONSOLE_OPTIONS = {
  ...HTTP_OPTIONS,
  http: { ...HTTP_OPTIONS.http, default: '7770', description: 'Where to serve the console' },
  open: { type: 'flag', default: true, description: 'Only print the address, and open no browser' },
} as const satisfies OptionTable;

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

/** A machine without a desktop has no opener, and the address has been printed anyway. */
function openInBrowser(url: string): void {
  spawn(OPENERS[process.platform] ?? 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

/** Serves the console until the command ends, and opens it for someone at a terminal. */
export async function serveConsole(
  worlds: WorldSource,
  defaultWorld: string,
  flags: OptionValues<typeof CONSOLE_OPTIONS>,
  { settings, out, defer }: Context,
): Promise<void> {
  const server = await startServer({
    version: VERSION,
    log: createLog((line) => process.stderr.write(line), 'orrery'),
    worlds,
    defaultWorld,
    http: httpOptionsOf(flags),
    extensions: [consoleExtension()],
  });
  defer(() => server.close());
  const url = `${server.url}/`;
  if (settings.json) out.report({ url });
  else out.text([`The console is at ${url} (Ctrl+C to stop)\n`]);
  if (flags.open && process.stdout.isTTY) openInBrowser(url);
}
