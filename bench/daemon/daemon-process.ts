import { type ChildProcess, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { type Client, connect } from '../../src/client/index.ts';
import { inScratch } from '../measure.ts';

const ROOT = join(import.meta.dirname, '../..');

export interface Daemon {
  readonly child: ChildProcess;
  readonly client: Client;
  readonly url: string;
  readonly dataDir: string;
  /** The sum of a metric's series. The name has no prefix. */
  metric(name: string): Promise<number>;
}

/** Runs `work` beside the built daemon, on an empty directory. Fails if the daemon ends first. */
export function withDaemon<T>(
  flags: readonly string[],
  work: (daemon: Daemon) => Promise<T>,
  nodeFlags: string[] = [],
): Promise<T> {
  execFileSync(process.execPath, [join(ROOT, 'scripts', 'ready.mjs')]);
  return inScratch(async (folder) => {
    const [socket, dataDir] = [join(folder, 'orrery.sock'), join(folder, 'data')];
    const args = ['--socket', socket, '--data-dir', dataDir, '--http', '0', ...flags];
    const bin = join(ROOT, 'bin', 'orrery-daemon.cjs');
    const child = fork(bin, args, { execArgv: nodeFlags, silent: true });
    const kill = () => child.kill('SIGKILL');
    process.prependOnceListener('exit', kill);
    let log = '';
    const ended = once(child, 'exit');
    const failure = ended.then(() => Promise.reject(new Error(`The daemon ended:\n${log}`)));
    const listening = new Promise<string>((resolve) => {
      child.stderr?.on('data', (chunk) => {
        log = (log + chunk).slice(-10_000);
        const url = /HTTP listening on (\S+)\n.*UDS listening/.exec(log)?.[1];
        if (url) resolve(url);
      });
    });
    let client: Client | undefined;
    try {
      const url = await Promise.race([listening, failure]);
      const metric = (name: string) => readMetric(url, name);
      client = await connect(socket);
      return await Promise.race([work({ child, client, url, dataDir, metric }), failure]);
    } finally {
      kill();
      await Promise.all([ended, client?.close()]);
      process.off('exit', kill);
    }
  });
}

async function readMetric(url: string, name: string): Promise<number> {
  const text = await (await fetch(`${url}/metrics`)).text();
  if (!text.includes(`# TYPE orrery_${name} `)) throw new Error(`There is no metric ${name}`);
  const series = text.matchAll(new RegExp(`^orrery_${name}(?:\\{.*\\})? (.*)$`, 'gm'));
  return [...series].reduce((sum, [, value]) => sum + Number(value), 0);
}
