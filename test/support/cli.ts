import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { running } from './children.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const ORRERY_BIN = join(ROOT, 'bin', 'orrery.cjs');

// Importing this file builds the package, unless the build is current.
execFileSync(process.execPath, [join(ROOT, 'scripts', 'ready.mjs')], { stdio: 'pipe' });

export interface RunOptions {
  /** By default the system's temporary folder, which is in no workspace. */
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Written to stdin, which is then closed. */
  readonly input?: string | Uint8Array;
  /** Another of the package's binaries. */
  readonly bin?: 'orrery-daemon' | 'orrery-mcp';
}

export interface Finished {
  /** Null when a signal ended the process. */
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Stdout, parsed. */
  json(): ReturnType<typeof JSON.parse>;
}

export interface Running {
  readonly child: ChildProcessWithoutNullStreams;
  readonly finished: Promise<Finished>;
  /** Stdout and stderr so far. */
  output(): string;
  /** Resolves once the output matches, and fails if the process ends first. */
  waitFor(pattern: RegExp): Promise<RegExpExecArray>;
  stop(signal?: NodeJS.Signals): Promise<Finished>;
}

/** The environment, less the developer's own Orrery settings, and certificates that slow each start. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  const entries = Object.entries(process.env);
  return Object.fromEntries(
    entries.filter(([name]) => !/^(ORRERY_|NODE_EXTRA_CA_CERTS)/.test(name)),
  );
}

/** Starts any program. Whatever still runs when the test file ends is killed. */
export function start(program: string, args: readonly string[], options: RunOptions = {}): Running {
  const env = { ...cleanEnvironment(), ...options.env };
  const child = spawn(program, args, { cwd: options.cwd ?? tmpdir(), env });
  running.add(child);
  const text = { stdout: '', stderr: '' };
  const output = () => text.stdout + text.stderr;
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk;
      child.emit('output');
    });
  }
  // A command may well end without reading its input.
  child.stdin.on('error', () => {});
  if (options.input !== undefined) child.stdin.end(options.input);

  const finished = new Promise<Finished>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      running.delete(child);
      const json = () => {
        try {
          return JSON.parse(text.stdout);
        } catch (cause) {
          throw new Error(`Stdout is not JSON (exit code ${code}):\n${output()}`, { cause });
        }
      };
      resolve({ code, ...text, json });
    });
  });
  const waitFor = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output());
        if (match) resolve(match);
        else child.once('output', look);
      };
      look();
      finished.then(() => reject(new Error(`Ended without ${pattern}:\n${output()}`)), reject);
    });
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return finished;
  };
  return { child, finished, output, waitFor, stop };
}

/** Starts the built binary, for a command that keeps running. */
export function startOrrery(args: readonly string[], options: RunOptions = {}): Running {
  const bin = options.bin ? join(ROOT, 'bin', `${options.bin}.cjs`) : ORRERY_BIN;
  return start(process.execPath, [bin, ...args], options);
}

/** Runs the built binary to its end. A failure is reported in `code`, not thrown. */
export function orrery(args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  return startOrrery(args, { input: '', ...options }).finished;
}
