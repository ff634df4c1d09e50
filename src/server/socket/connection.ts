import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import { OrreryError } from '../../core/index.ts';
import type { Capacity } from '../limits.ts';
import { textOf } from '../request-buffer.ts';
import type { Dispatcher } from '../rpc/dispatcher.ts';
import { Envelope, farewell } from '../rpc/envelope.ts';
import type { Call, Outlet, Push, Stream } from '../rpc/method.ts';
import { LineReader } from './line-reader.ts';
import { Outbox } from './outbox.ts';

/** With this much unsent, the connection's requests wait, and it is no longer read. */
const BACKLOG_BYTES = 1 << 20;
/** A connection that has worked this long lets the others have a turn. */
const TURN_MS = 4;
const PROBE_EVERY_MS = 1000;
const MAX_STREAMS = 1024;
/** Without a reason each abort builds an error and its stack, which stalls when many clients leave at once. */
const CLOSED = 'The connection has closed';

function pushLine({ name, json, line }: Push): string {
  return `${line ?? `{"${name}":${json}}`}\n`;
}

/** One client of the socket. Its requests run one after another, and its replies keep their order. */
export class Connection {
  /** Resolves when the socket has closed and all that was asked of it has been done. */
  readonly finished: Promise<void>;
  readonly #reader: LineReader;
  readonly #outbox: Outbox;
  readonly #gone = new AbortController();
  readonly #streamsEnd = new AbortController();
  #readyWaiters: (() => void)[] = [];
  #finish!: () => void;
  #streams = 0;
  /** A request is running, or the connection is waiting for its next turn. */
  #busy = false;
  #inputEnded = false;
  /** Set once no more requests are taken: what to say before closing. */
  #lastWords: string | undefined;
  #activeAtMs = performance.now();
  #turnEndMs = 0;
  #probeTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly dispatcher: Dispatcher,
    private readonly capacity: Capacity,
  ) {
    this.finished = new Promise((resolve) => {
      this.#finish = resolve;
    });
    setMaxListeners(0, this.#gone.signal, this.#streamsEnd.signal);
    this.#reader = new LineReader(capacity);
    this.#outbox = new Outbox(socket, () => this.#work());
    socket.on('error', () => {});
    socket.on('data', (chunk: Buffer) => {
      if (this.#lastWords === undefined) this.#reader.push(chunk);
      this.#turnEndMs = performance.now() + TURN_MS;
      this.#work();
    });
    socket.on('end', () => this.#endInput());
    socket.on('close', () => {
      clearInterval(this.#probeTimer);
      this.#gone.abort(CLOSED);
      this.#streamsEnd.abort(CLOSED);
      this.#work();
    });
    socket.on('timeout', () => this.#checkTimeouts());
    this.#checkTimeouts();
  }

  /** Takes no more requests, sends the replies that are owed, and closes. */
  drain(lastWords = ''): void {
    this.#lastWords ??= lastWords;
    this.#reader.discard();
    this.#streamsEnd.abort(CLOSED);
    queueMicrotask(() => this.#work());
  }

  destroy(): void {
    this.socket.destroy();
  }

  #work(): void {
    this.#activeAtMs = performance.now();
    while (!this.#busy && this.#reader.hasUnread && this.#outbox.backlog < BACKLOG_BYTES) {
      if (performance.now() > this.#turnEndMs) {
        this.#passTurn();
        break;
      }
      const line = this.#nextLine();
      if (!line) break;
      this.#handle(line);
    }
    this.#outbox.flush();
    if (this.#reader.hasUnread) this.socket.pause();
    else if (this.socket.isPaused()) this.socket.resume();

    if (this.#outbox.backlog === 0 || this.#streamsEnd.signal.aborted) {
      for (const wake of this.#readyWaiters.splice(0)) wake();
    }
    if (!this.#busy && !this.#reader.hasUnread && this.#streams === 0) this.#closeIfOver();
  }

  #passTurn(): void {
    this.#busy = true;
    setImmediate(() => {
      this.#turnEndMs = performance.now() + TURN_MS;
      this.#resume();
    });
  }

  #resume(): void {
    this.#busy = false;
    this.#work();
  }

  #nextLine(): Buffer | undefined {
    try {
      return this.#reader.next();
    } catch (error) {
      this.drain(farewell(this.dispatcher.failure(error)));
      return undefined;
    }
  }

  #handle(line: Buffer): void {
    const envelope = new Envelope(this.dispatcher);
    const call = new SocketCall(this.#gone.signal, this.#streams < MAX_STREAMS);
    try {
      const text = textOf(line);
      if (text.trim() === '') return;
      const result = envelope.run(text, call);
      if (result instanceof Promise) {
        this.#busy = true;
        result
          .then((value) => this.#succeed(envelope, call, value))
          .catch((error) => this.#fail(envelope, error))
          .then(() => this.#resume());
      } else {
        this.#succeed(envelope, call, result);
      }
    } catch (error) {
      this.#fail(envelope, error);
    }
  }

  #succeed(envelope: Envelope, { gate, pending }: SocketCall, result: unknown): void {
    if (envelope.silent) gate?.catch(() => {});
    else this.#outbox.add(envelope.success(result), gate, envelope);
    if (pending) this.#run(pending);
  }

  #fail(envelope: Envelope, error: unknown): void {
    const line = envelope.failure(error);
    if (!envelope.silent) this.#outbox.add(line);
  }

  async #run(stream: Stream): Promise<void> {
    const outlet: Outlet = {
      signal: this.#streamsEnd.signal,
      ready: () => this.#ready(),
      send: (pushes) => {
        this.#outbox.add(pushes.map(pushLine).join(''));
        this.#outbox.flush();
      },
    };
    this.#streams++;
    await stream(outlet).catch((error) => this.drain(farewell(this.dispatcher.failure(error))));
    this.#streams--;
    this.#work();
  }

  async #ready(): Promise<void> {
    if (this.#outbox.backlog > 0 && !this.#streamsEnd.signal.aborted) {
      await new Promise<void>((resolve) => this.#readyWaiters.push(resolve));
    }
    if (this.#inputEnded) await this.#probe();
  }

  /** `echo … | nc` stops writing and goes on reading, so the end of input does not end a stream. */
  #endInput(): void {
    this.#inputEnded = true;
    this.#reader.end();
    this.#work();
    if (!this.socket.writable) return;
    this.#probe();
    this.#probeTimer = setInterval(() => this.#probe(), PROBE_EVERY_MS);
  }

  /** An empty write fails if the client has closed altogether, and so saves events from being sent to it. */
  #probe(): Promise<void> {
    if (!this.socket.writable || this.socket.writableLength > 0) return Promise.resolve();
    return new Promise((resolve) => {
      this.socket.write('', (error) => {
        if (error) this.#streamsEnd.abort(CLOSED);
        resolve();
      });
    });
  }

  #closeIfOver(): void {
    const { socket } = this;
    if (socket.destroyed) {
      this.#reader.discard();
      this.#finish();
    } else if (socket.writable && this.#outbox.backlog === 0) {
      if (this.#lastWords) this.capacity.dismiss(socket, this.#lastWords);
      else if (this.#inputEnded || this.#lastWords === '') socket.destroySoon();
    }
  }

  #checkTimeouts(): void {
    const { idleTimeoutMs, writeTimeoutMs } = this.capacity.limits;
    const quietMs = performance.now() - this.#activeAtMs;
    const idle = this.#streams === 0 && !this.#busy && this.#outbox.backlog === 0;
    const stalled = this.socket.writableLength > 0 && quietMs >= writeTimeoutMs;
    if (stalled || (idle && quietMs >= idleTimeoutMs)) this.destroy();
    else this.socket.setTimeout(Math.min(idleTimeoutMs, writeTimeoutMs));
  }
}

class SocketCall implements Call {
  /** The socket's file mode decides who may connect, and whoever may has full access. */
  readonly access = 'write';
  gate: Promise<void> | undefined;
  pending: Stream | undefined;

  constructor(
    readonly signal: AbortSignal,
    private readonly hasRoom: boolean,
  ) {}

  holdUntil(gate: Promise<void> | undefined): void {
    this.gate = gate;
  }

  stream(stream: Stream): void {
    if (!this.hasRoom) {
      const message = `A connection may have ${MAX_STREAMS} subscriptions`;
      throw new OrreryError('RESOURCE_EXHAUSTED', message);
    }
    this.pending = stream;
  }
}
