import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ROOT } from './sources.mjs';

export interface MethodDetails {
  readonly name: string;
  readonly description: string;
  readonly access: string;
  readonly params: { readonly properties?: object; readonly required?: readonly string[] };
}

/** Asks a real daemon, since only the command knows which parts add methods to the server. */
export async function rpcMethods(): Promise<MethodDetails[]> {
  execFileSync(process.execPath, [join(ROOT, 'scripts', 'ready.mjs')], { stdio: 'inherit' });
  const folder = mkdtempSync(join(tmpdir(), 'orrery-'));
  const path = join(folder, 'socket');
  const args = [join(ROOT, 'bin', 'orrery-daemon.cjs'), '--socket', path];
  const daemon = spawn(process.execPath, args, { cwd: folder, env: {} });
  const ended = once(daemon, 'exit');
  try {
    for await (const line of createInterface(daemon.stderr)) if (/listening/.test(line)) break;
    const socket = connect(path);
    socket.write('{"id":1,"method":"daemon.rpcCatalog","params":{}}\n');
    const [reply] = await once(createInterface(socket), 'line');
    socket.destroy();
    return JSON.parse(reply).result.details;
  } finally {
    daemon.kill();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  }
}
