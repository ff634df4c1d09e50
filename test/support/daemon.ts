import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type Running, type RunOptions, startOrrery } from './cli.ts';
import { scratch } from './scratch.ts';

type Json = ReturnType<typeof JSON.parse>;

/** A client that knows only what the wire protocol says: a JSON object on each line. */
export class RawClient {
  readonly closed: Promise<unknown>;
  readonly #lines: string[] = [];
  #partial = '';
  #wake = () => {};
  #nextId = 1;

  constructor(readonly socket: Socket) {
    socket.on('error', () => {});
    socket.setEncoding('utf8').on('data', (text: string) => {
      const lines = (this.#partial + text).split('\n');
      this.#partial = lines.pop() ?? '';
      for (const line of lines) this.#lines.push(line);
      this.#wake();
    });
    this.closed = new Promise((resolve) => socket.on('close', resolve)).then(() => this.#wake());
  }

  static async open(path: string): Promise<RawClient> {
    const socket = connect({ path });
    await once(socket, 'connect');
    return new RawClient(socket);
  }

  send(request: object | string): void {
    this.socket.write(`${typeof request === 'string' ? request : JSON.stringify(request)}\n`);
  }

  /** The next line, or undefined once the daemon has closed the connection. */
  async line(): Promise<string | undefined> {
    while (this.#lines.length === 0 && !this.socket.closed) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    return this.#lines.shift();
  }

  async next(): Promise<Json> {
    return JSON.parse((await this.line()) ?? 'null') ?? undefined;
  }

  async take(count: number): Promise<Json[]> {
    const messages = [];
    while (messages.length < count) messages.push(await this.next());
    return messages;
  }

  /** The result. An error reply rejects, with its `code`. */
  async call(method: string, params: object = {}): Promise<Json> {
    this.send({ id: this.#nextId++, method, params });
    const { result, error } = await this.next();
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  }
}

export interface Daemon extends Running {
  readonly socket: string;
  readonly url: string;
  /** A connection that lasts as long as the current test. */
  connect(): Promise<RawClient>;
}

export interface DaemonOptions extends RunOptions {
  /** Holds the socket. By default a new scratch folder. */
  readonly folder?: string;
  /** Leaves stopping it to the caller, as `beforeAll` must. */
  readonly keep?: boolean;
}

/** Starts the real daemon, on a socket of its own and a free loopback port, and waits until it serves. */
export async function startDaemon(
  args: readonly string[] = [],
  { folder = scratch(), keep, ...options }: DaemonOptions = {},
): Promise<Daemon> {
  const socket = join(folder, 'orrery.sock');
  const words = ['--socket', socket, '--http', '127.0.0.1:0', ...args];
  const running = startOrrery(words, { bin: 'orrery-daemon', cwd: folder, ...options });
  if (!keep) onTestFinished(async () => void (await running.stop('SIGKILL')));
  const [, url] = await running.waitFor(/HTTP listening on (\S+)\n.*UDS listening/);
  return {
    ...running,
    socket,
    url,
    async connect() {
      const client = await RawClient.open(socket);
      onTestFinished(() => void client.socket.destroy());
      return client;
    },
  };
}

/** The samples of `/metrics`, by name and labels. */
export async function scrape({ url }: Pick<Daemon, 'url'>): Promise<Record<string, number>> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const samples = text.matchAll(/^([^#\s]\S*) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}
