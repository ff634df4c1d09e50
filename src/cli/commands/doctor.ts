import { accessSync, constants, existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { toOrreryError, VERSION } from '../../core/index.ts';
import { open } from '../../database/index.ts';
import { type Context, defineCommand } from '../command.ts';
import { alignPairs } from '../output.ts';
import { Session } from '../session.ts';

const MIN_FREE_BYTES = 64 << 20;

/** Says what was found, or throws what is wrong. */
type Check = () => string;

function checkNode(): string {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return process.version;
  throw new Error(`${process.version} is older than v20.19`);
}

/** Writing needs a native module for the lock, and a working fsync. */
function checkWriting(): string {
  const folder = mkdtempSync(join(tmpdir(), 'orrery-doctor-'));
  try {
    const database = open(folder);
    database.mutate('CREATE ()');
    database.close();
    return 'a scratch directory can be locked and written';
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The directory, or the folder that it would be made in. */
function nearestExisting(path: string): string {
  return existsSync(path) || path === dirname(path) ? path : nearestExisting(dirname(path));
}

function directoryChecks(context: Context, dataDir: string): Record<string, Check> {
  const folder = nearestExisting(dataDir);
  return {
    data() {
      if (folder !== dataDir) return 'the first write will make the directory';
      return `opens at seq ${new Session(context).database().seq}`;
    },
    writable() {
      accessSync(folder, constants.W_OK);
      return folder;
    },
    space() {
      const { bavail, bsize } = statfsSync(folder);
      const free = `${Math.floor((bavail * bsize) / 2 ** 20)} MiB free`;
      if (bavail * bsize < MIN_FREE_BYTES) throw new Error(`only ${free}`);
      return free;
    },
  };
}

function attempt(name: string, check: Check) {
  try {
    return { name, ok: true, detail: check() };
  } catch (thrown) {
    const { code, message, suggestion } = toOrreryError(thrown);
    return {
      name,
      ok: false,
      detail: code === 'INTERNAL' ? message : `${message} (${suggestion})`,
    };
  }
}

export default defineCommand({
  details: 'It changes nothing, and exits with 2 if a check fails.',
  examples: ['orrery doctor --json'],
  run(context) {
    const { dataDir } = context.settings;
    const table: Record<string, Check> = {
      node: checkNode,
      engine: checkWriting,
      ...(dataDir === undefined
        ? { data: () => 'no workspace or --data-dir, so nothing is kept' }
        : directoryChecks(context, dataDir)),
    };
    const checks = Object.entries(table).map((entry) => attempt(...entry));
    const passed = (name: string) => checks.some((check) => check.name === name && check.ok);
    const healthy = checks.every(({ ok }) => ok);
    const data = {
      status: healthy ? 'ok' : 'error',
      version: VERSION,
      data_dir: dataDir ?? null,
      workspace_valid: dataDir !== undefined && existsSync(dataDir) && passed('data'),
      data_dir_writable: passed('writable'),
      checks,
    };
    const lines = checks.map(
      ({ name, ok, detail }) => [`${ok ? 'ok  ' : 'FAIL'}  ${name}`, detail] as const,
    );
    context.out.report(data, alignPairs(lines));
    return healthy ? 0 : 2;
  },
});
