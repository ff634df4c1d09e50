import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasDockerEngine, hasProgram, needs, needsProgram } from './needs.ts';
import { freePorts } from './ports.ts';

export interface RedisService {
  /** `redis://host:port`. */
  readonly url: string;
  stop(): Promise<void>;
}

/** For `describe.runIf`: whether {@link startRedis} can work. */
export function needsRedis(): boolean {
  const available =
    Boolean(process.env.REDIS_URL) || hasProgram('redis-server') || hasDockerEngine();
  return needs(available, 'REDIS_URL, a Docker engine, or redis-server on PATH');
}

/** For `describe.runIf`: whether a test can start a {@link RedisProcess} of its own. */
export function needsPrivateRedis(): boolean {
  return needsProgram('redis-server');
}

/**
 * `REDIS_URL` if set; else a container where a Docker engine answers; else a process. The first may
 * be shared, so tests use keys of their own and never flush it.
 */
export async function startRedis(): Promise<RedisService> {
  const given = process.env.REDIS_URL;
  if (given) return { url: given, stop: async () => {} };
  if (!hasDockerEngine()) return RedisProcess.start();
  const { GenericContainer } = await import('testcontainers');
  const container = await new GenericContainer('redis:7-alpine').withExposedPorts(6379).start();
  return {
    url: `redis://${container.getHost()}:${container.getMappedPort(6379)}`,
    stop: async () => void (await container.stop()),
  };
}

/** A `redis-server` on loopback and on a Unix socket, which can be killed and started again. */
export class RedisProcess implements RedisService {
  readonly url: string;
  readonly folder = mkdtempSync(join(tmpdir(), 'orrery-redis-'));
  readonly socket = join(this.folder, 'redis.sock');
  #child: ChildProcess | undefined;
  readonly #killOnExit = () => {
    this.#child?.kill('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  };

  /** `settings` are those of `redis.conf`. By default nothing is saved, so a restart loses all. */
  static async start(
    settings: Readonly<Record<string, string>> = {},
    program = 'redis-server',
  ): Promise<RedisProcess> {
    const [port] = await freePorts(1);
    const redis = new RedisProcess(port, settings, program);
    try {
      await redis.restart();
      return redis;
    } catch (error) {
      await redis.stop();
      throw error;
    }
  }

  private constructor(
    readonly port: number,
    private readonly settings: Readonly<Record<string, string>>,
    private readonly program: string,
  ) {
    this.url = `redis://127.0.0.1:${port}`;
    process.once('exit', this.#killOnExit);
  }

  /** Starts it on the same port, after killing it if it runs. */
  async restart(): Promise<void> {
    await this.kill();
    const place = { bind: '127.0.0.1', port: this.port, unixsocket: this.socket, dir: this.folder };
    const settings = Object.entries({ ...place, save: '', ...this.settings });
    const args = settings.flatMap(([name, value]) => [`--${name}`, String(value)]);
    const child = spawn(this.program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    this.#child = child;
    await new Promise<void>((resolve, reject) => {
      let output = '';
      child.stdout.on('data', (chunk) => {
        output += chunk;
        if (/ready to accept connections/i.test(output)) resolve();
      });
      child.on('error', reject).on('exit', () => reject(new Error(`Redis ended:\n${output}`)));
    });
  }

  async kill(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  async stop(): Promise<void> {
    await this.kill();
    process.off('exit', this.#killOnExit);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
