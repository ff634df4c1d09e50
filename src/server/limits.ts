import type { Socket } from 'node:net';
import { OrreryError } from '../core/index.ts';

export interface Limits {
  /** The longest request line, HTTP head or HTTP body. */
  readonly maxLineBytes: number;
  /** Socket and HTTP connections together. */
  readonly maxConnections: number;
  /** A socket connection that has no subscription and is silent this long is closed. */
  readonly idleTimeoutMs: number;
  /** A client that reads nothing of what waits for it this long is cut off. */
  readonly writeTimeoutMs: number;
}

export const DEFAULT_LIMITS: Limits = {
  maxLineBytes: 16 * 1024 * 1024,
  maxConnections: 1024,
  idleTimeoutMs: 3_600_000,
  writeTimeoutMs: 60_000,
};

/** Requests up to this size are outside the shared budget, so that large ones cannot lock them out. */
const FREE_BYTES = 64 * 1024;
const LINGER_MS = 1000;
const MAX_LINGERING = 256;

export function tooLarge(maxLineBytes: number): OrreryError {
  const message = `request exceeds --max-line-bytes (${maxLineBytes}); closing connection`;
  return new OrreryError('LINE_TOO_LARGE', message);
}

export function busy(): OrreryError {
  return new OrreryError('BUSY', 'daemon at --max-connections');
}

/** What all clients share: connection slots, and memory for requests that are still arriving. */
export class Capacity {
  rejected = 0;
  readonly #sockets = new Set<Socket>();
  #lingering = 0;
  #freeBytes: number;

  constructor(readonly limits: Limits) {
    this.#freeBytes = 16 * Math.max(limits.maxLineBytes, DEFAULT_LIMITS.maxLineBytes);
  }

  get connections(): number {
    return this.#sockets.size;
  }

  /** Takes a slot until the socket closes; false if there is none. */
  admit(socket: Socket): boolean {
    const isFull = () => this.connections >= this.limits.maxConnections;
    // A client learns that its connection has closed, and may be back, before the `close` event.
    if (isFull()) for (const each of this.#sockets) if (each.destroyed) this.#sockets.delete(each);
    if (isFull()) {
      this.rejected++;
      return false;
    }
    this.#sockets.add(socket);
    socket.once('close', () => this.#sockets.delete(socket));
    return true;
  }

  /** Accounts for a request's buffer going from one size to another. Growing may throw. */
  resize(fromBytes: number, toBytes: number): void {
    const growth = Math.max(toBytes, FREE_BYTES) - Math.max(fromBytes, FREE_BYTES);
    if (growth > this.#freeBytes) {
      const message = 'too many large requests are arriving at once; closing connection';
      throw new OrreryError('RESOURCE_EXHAUSTED', message);
    }
    this.#freeBytes -= growth;
  }

  /** Sends last words and closes. It reads on for a moment, or a client still writing would miss them. */
  dismiss(socket: Socket, text: string): void {
    socket.on('error', () => {});
    if (socket.destroyed) return;
    if (this.#lingering >= MAX_LINGERING) {
      socket.end(text, () => socket.destroy());
      return;
    }
    this.#lingering++;
    const timer = setTimeout(() => socket.destroy(), LINGER_MS);
    socket.once('close', () => {
      this.#lingering--;
      clearTimeout(timer);
    });
    socket.resume().end(text);
  }
}
