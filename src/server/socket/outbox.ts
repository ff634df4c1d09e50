import type { Socket } from 'node:net';

/** How to word a reply instead, if what it waits for fails. */
export interface Fallback {
  failure(error: unknown): string;
}

/** Lines that leave together. */
interface Parcel {
  gate: Promise<void> | undefined;
  readonly lines: string[];
  readonly fallbacks: (Fallback | undefined)[];
  length: number;
}

/** Sends a connection's lines in order, each once its gate has opened, and many to a write. */
export class Outbox {
  readonly #parcels: Parcel[] = [];
  #length = 0;

  /** `onProgress` is called whenever `backlog` may have shrunk. */
  constructor(
    private readonly socket: Socket,
    private readonly onProgress: () => void,
  ) {}

  /** Roughly how many bytes have yet to reach the kernel. */
  get backlog(): number {
    return this.#length + (this.socket.destroyed ? 0 : this.socket.writableLength);
  }

  add(line: string, gate?: Promise<void>, fallback?: Fallback): void {
    let parcel = this.#parcels.at(-1);
    if (!parcel || parcel.gate !== gate) {
      parcel = { gate, lines: [], fallbacks: [], length: 0 };
      this.#parcels.push(parcel);
      if (gate) this.#await(parcel, gate);
    }
    parcel.lines.push(line);
    parcel.fallbacks.push(fallback);
    parcel.length += line.length;
    this.#length += line.length;
  }

  flush(): void {
    const waiting = this.#parcels.findIndex(({ gate }) => gate !== undefined);
    const open = this.#parcels.splice(0, waiting < 0 ? this.#parcels.length : waiting);
    let text = '';
    for (const { lines, length } of open) {
      text += lines.length === 1 ? lines[0] : lines.join('');
      this.#length -= length;
    }
    if (text !== '' && this.socket.writable) this.socket.write(text, this.onProgress);
  }

  async #await(parcel: Parcel, gate: Promise<void>): Promise<void> {
    try {
      await gate;
    } catch (error) {
      for (const [i, fallback] of parcel.fallbacks.entries()) {
        if (fallback) parcel.lines[i] = fallback.failure(error);
      }
    }
    parcel.gate = undefined;
    this.flush();
    this.onProgress();
  }
}
