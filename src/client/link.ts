import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import {
  ERROR_CODES,
  type ErrorCode,
  OrreryError,
  parseJson,
  stringifyJson,
  systemCode,
} from '../core/index.ts';

export interface WireError {
  readonly code: string;
  readonly message: string;
  readonly recovery_suggestion?: string;
  readonly failing_field?: string;
  readonly line?: number;
  readonly column?: number;
  readonly excerpt?: string;
}

/** A line that the daemon sent unasked, such as `{ event: … }`. */
export type Message = Readonly<Record<string, unknown>>;

export interface LinkOptions {
  /** Results keep a whole float as a `WholeFloat`, so that 1.0 stays apart from 1. Default false. */
  readonly wholeFloats?: boolean;
}

interface Waiter {
  resolve(result: unknown): void;
  reject(error: OrreryError): void;
}

/** Requests are written when the caller's turn ends, or sooner once there is this much of them. */
const WRITE_LENGTH = 16 * 1024;

export function errorOf(wire: WireError): OrreryError {
  const { message, line, column = 1, excerpt = '' } = wire;
  const code = Object.hasOwn(ERROR_CODES, wire.code) ? (wire.code as ErrorCode) : 'INTERNAL';
  return new OrreryError(code, message, {
    suggestion: wire.recovery_suggestion,
    field: wire.failing_field,
    place: line === undefined ? undefined : { line, column, excerpt },
  });
}

/** One connection to a daemon. Calls are pipelined. */
export class Link {
  /** Resolves, with the reason, when the connection has ended. */
  readonly closed: Promise<OrreryError>;
  onMessage: (message: Message) => void = () => {};
  readonly #waiters = new Map<number, Waiter>();
  #reason: OrreryError | undefined;
  #nextId = 1;
  #unsent = '';
  #partial = '';

  static async open(path: string, options: LinkOptions): Promise<Link> {
    const socket = connect({ path });
    try {
      await once(socket, 'connect');
    } catch (cause) {
      const why = systemCode(cause);
      const code = why === 'EACCES' ? 'FORBIDDEN' : 'UNAVAILABLE';
      throw new OrreryError(code, `Cannot connect to the daemon at ${path} (${why})`, { cause });
    }
    return new Link(socket, options);
  }

  private constructor(
    private readonly socket: Socket,
    private readonly options: LinkOptions,
  ) {
    socket.setEncoding('utf8').on('data', (text: string) => this.#receive(text));
    socket.on('error', () => {});
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        this.#reason ??= new OrreryError('UNAVAILABLE', 'The connection to the daemon was lost', {
          suggestion: 'A request that was under way may or may not have taken effect.',
        });
        for (const waiter of this.#waiters.values()) waiter.reject(this.#reason);
        this.#waiters.clear();
        resolve(this.#reason);
      });
    });
  }

  get isOpen(): boolean {
    return this.socket.writable && !this.#reason;
  }

  call(method: string, params: object): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.socket.closed) return void this.closed.then(reject);
      const id = this.#nextId++;
      const line = `{"id":${id},"method":${JSON.stringify(method)},"params":${stringifyJson(params)}}\n`;
      if (this.#unsent === '') process.nextTick(() => this.#send());
      this.#unsent += line;
      this.#waiters.set(id, { resolve, reject });
      if (this.#unsent.length >= WRITE_LENGTH) this.#send();
    });
  }

  /** Closes once the calls under way have been answered. */
  async end(): Promise<void> {
    this.#send();
    this.socket.end();
    await this.closed;
  }

  /** Calls under way fail, with `reason` if one is given. */
  destroy(reason?: OrreryError): void {
    this.#reason ??= reason;
    this.socket.destroy();
  }

  #send(): void {
    if (this.#unsent !== '' && this.socket.writable) this.socket.write(this.#unsent);
    this.#unsent = '';
  }

  #receive(text: string): void {
    let start = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      this.#handle(this.#partial + text.slice(start, end));
      this.#partial = '';
      start = end + 1;
    }
    this.#partial += text.slice(start);
  }

  #handle(line: string): void {
    let message: Message & { id?: number | null; error?: WireError };
    try {
      message = (parseJson(line, this.options) ?? {}) as Message;
    } catch (cause) {
      this.#reason = new OrreryError('INVALID_JSON', 'The socket does not answer in JSON', {
        cause,
      });
      this.destroy();
      return;
    }
    const { id, error } = message;
    if (typeof id === 'number') {
      const waiter = this.#waiters.get(id);
      this.#waiters.delete(id);
      if (error) waiter?.reject(errorOf(error));
      else waiter?.resolve(message.result);
    } else if (error) {
      this.#reason = errorOf(error);
    } else {
      this.onMessage(message);
    }
  }
}
