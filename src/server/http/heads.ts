import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type OrreryError, toOrreryError } from '../../core/index.ts';
import type { Capacity } from '../limits.ts';

interface Head {
  bytes: number;
  /** The request before it, whose body may still be arriving. */
  previous?: IncomingMessage;
}

/** Node gathers a request's head before anyone can check its token. This charges that to the shared memory. */
export class Heads {
  readonly #heads = new WeakMap<Socket, Head>();

  constructor(private readonly capacity: Capacity) {}

  /** `onExhausted` must destroy the socket. */
  watch(socket: Socket, onExhausted: (error: OrreryError) => void): void {
    const head: Head = { bytes: 0 };
    this.#heads.set(socket, head);
    socket.prependListener('data', ({ length }: Buffer) => {
      if (head.previous?.complete === false) return;
      try {
        this.#resize(head, head.bytes + length);
      } catch (error) {
        onExhausted(toOrreryError(error));
      }
    });
    socket.once('close', () => this.#resize(head, 0));
  }

  arrived(request: IncomingMessage): void {
    const head = this.#heads.get(request.socket) as Head;
    head.previous = request;
    this.#resize(head, 0);
  }

  #resize(head: Head, bytes: number): void {
    this.capacity.resize(head.bytes, bytes);
    head.bytes = bytes;
  }
}
