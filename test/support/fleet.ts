/** Fleets of real processes, for tests and benchmarks. */
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PATIENCE_MS = 120_000;

/** Broker settings that allow a failure to be noticed in a second or two. */
export const SHORT_SESSIONS = { 'group.min.session.timeout.ms': 1000 };

execFileSync(process.execPath, [join(ROOT, 'scripts', 'ready.mjs')], { stdio: 'pipe' });

export interface Reply {
  readonly status: number;
  readonly rows: unknown[][];
  readonly seq: number;
  readonly code?: string;
  readonly message?: string;
}

export interface PartitionReport {
  readonly partition: number;
  readonly state: string;
  readonly commit: number;
  readonly lag: number;
  readonly worlds: string[];
}

/** One run of `orrery` that keeps going. */
export class Member {
  output = '';
  readonly exited: Promise<number | null>;
  readonly #child: ChildProcess;

  constructor(
    args: readonly string[],
    readonly dataDir: string,
    private readonly token: string,
  ) {
    const outside = Object.entries(process.env).filter(([name]) => !name.startsWith('ORRERY_'));
    const command = [join(ROOT, 'bin', 'orrery.cjs'), ...args, '--data-dir', dataDir];
    this.#child = spawn(process.execPath, command, {
      env: { ...Object.fromEntries(outside), ORRERY_TOKEN: token },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.#child.stderr?.setEncoding('utf8').on('data', (text) => {
      this.output += text;
    });
    this.exited = once(this.#child, 'close').then(([code]) => code);
  }

  get isRunning(): boolean {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  /** Polls until `check` gives something truthy. Fails, with the log, if the process ends first. */
  async until<T>(check: () => T | Promise<T>): Promise<NonNullable<T>> {
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(25)) {
      const found = await check();
      if (found) return found;
      if (!this.isRunning) break;
    }
    throw new Error(`Never came true: ${check}\n${this.output}`);
  }

  url(): Promise<string> {
    return this.until(() => /HTTP listening on (\S+)/.exec(this.output)?.[1]);
  }

  async fetch(path: string, init: RequestInit = {}, token = this.token): Promise<Response> {
    const headers = { authorization: `Bearer ${token}`, ...init.headers };
    return fetch((await this.url()) + path, { ...init, headers });
  }

  /** An error is a reply too. `fields` are those of POST /query. */
  async query(world: string, query: string, fields: object = {}, token?: string): Promise<Reply> {
    const body = JSON.stringify({ world, query, ...fields });
    const response = await this.fetch('/query', { method: 'POST', body }, token);
    return { status: response.status, ...((await response.json()) as Omit<Reply, 'status'>) };
  }

  /** As {@link query} for a read, which must succeed. */
  async read(world: string, query: string, fields: object = {}): Promise<Reply> {
    const reply = await this.query(world, query, { wait_ms: PATIENCE_MS, ...fields });
    if (reply.status === 200) return reply;
    throw new Error(`${world}: ${reply.code}: ${reply.message}\n${this.output}`);
  }

  async partitions(state = 'owner'): Promise<PartitionReport[]> {
    const answer = await (await this.fetch('/v1/fleet')).json();
    const { partitions } = answer as { partitions: PartitionReport[] };
    return partitions.filter((each) => each.state === state);
  }

  /** A metric without labels, less its prefix. */
  async metric(name: string): Promise<number> {
    const text = await (await this.fetch('/metrics')).text();
    return Number(new RegExp(`^orrery_${name} (.+)$`, 'm').exec(text)?.[1]);
  }

  signal(signal: NodeJS.Signals): void {
    this.#child.kill(signal);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.signal(signal);
    return this.exited;
  }
}

/** A topic, a group and a folder under new names, and the processes started on them. */
export class Fleet {
  readonly group = `fleet-${randomUUID()}`;
  readonly topic = `${this.group}-frames`;
  readonly changelog = `${this.group}-changelog`;
  readonly token = randomUUID();
  readonly folder = mkdtempSync(join(tmpdir(), 'orrery-fleet-'));
  readonly members: Member[] = [];

  /** `flags` go to every worker. */
  constructor(
    readonly broker: string,
    private readonly flags: readonly string[] = [],
  ) {}

  /** Workers of one name use one data directory. */
  worker(name: string, ...flags: string[]): Member {
    const own = ['--group', this.group, '--topic', this.topic];
    return this.start(name, ['worker', ...own, ...this.flags, ...flags]);
  }

  replica(name: string, ...flags: string[]): Member {
    return this.start(name, ['replica', '--group', this.group, ...flags]);
  }

  start(name: string, args: readonly string[]): Member {
    const all = [...args, '--brokers', this.broker];
    const member = new Member(all, join(this.folder, name), this.token);
    this.members.push(member);
    return member;
  }

  /** Waits until these workers serve all the partitions between them, evenly. */
  async settled(workers: readonly Member[], partitions: number): Promise<void> {
    await workers[0].until(async () => {
      const owned = await Promise.all(workers.map((worker) => worker.partitions()));
      const distinct = new Set(owned.flat().map(({ partition }) => partition));
      const even = owned.every(({ length }) => Math.abs(length - partitions / workers.length) < 1);
      return even && distinct.size === partitions && owned.flat().length === partitions;
    });
  }

  get logs(): string {
    return this.members.map(({ dataDir, output }) => `--- ${dataDir}\n${output}`).join('');
  }

  async close(): Promise<void> {
    await Promise.all(this.members.map((member) => member.stop('SIGKILL')));
    rmSync(this.folder, { recursive: true, force: true });
  }
}
