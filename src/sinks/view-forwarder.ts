import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { toOrreryError } from '../core/index.ts';
import type { Database } from '../database/index.ts';
import { Bell, pause } from './bell.ts';
import { RETRY_MS, ViewFollower, type ViewRecord } from './view-follower.ts';

/** How long a destination gets, at the end, to take what is left. */
const CLOSING_MS = 5000;
const MESSAGE_VERSION = 1;

/** A topic of the bus or of Kafka. */
export interface Destination {
  /** For warnings. */
  readonly name: string;
  /** Resolves once the messages, which are JSON text, are stored in order. */
  send(messages: readonly string[]): Promise<void>;
}

/** Sends a stored view's deltas to a topic. No commit waits for it. */
export class ViewForwarder {
  readonly #follower: ViewFollower;
  readonly #bell = new Bell();
  readonly #run = randomBytes(6).toString('hex');
  readonly #done: Promise<void>;
  #index = 0;
  readonly #closing = new AbortController();
  #warned: string | undefined;

  constructor(
    private readonly database: Database,
    view: string,
    private readonly destination: Destination,
    private readonly onWarning: (text: string) => void,
  ) {
    this.#follower = new ViewFollower(database, view);
    this.#done = this.#forward();
  }

  /** Sends what is left, so call it before the database closes. */
  async close(): Promise<void> {
    this.#closing.abort();
    this.#bell.ring();
    const over = new AbortController();
    await Promise.race([this.#done, pause(CLOSING_MS, over.signal)]);
    over.abort();
  }

  async #forward(): Promise<void> {
    const { world } = this.database;
    const follower = this.#follower;
    const stopListening = world.onCommit(this.#bell.ring);
    while (!world.closed) {
      const isLast = this.#closing.signal.aborted;
      const sent = await this.#send();
      if (isLast && !(sent && follower.isBehind)) break;
      if (!sent) await pause(RETRY_MS, this.#closing.signal);
      else if (!follower.isBehind) await this.#bell.wait(RETRY_MS);
      await nextTurn();
    }
    stopListening();
    follower.close();
  }

  async #send(): Promise<boolean> {
    const { database, destination } = this;
    try {
      const records = this.#follower.take();
      if (records.length === 0) return true;
      await database.durable();
      database.world.checkOpen();
      await destination.send(records.map((record) => this.#message(record)));
      this.#warn(records[records.length - 1].error);
      return true;
    } catch (error) {
      this.#follower.restart();
      if (!database.world.closed) this.#warn(toOrreryError(error).message);
      return false;
    }
  }

  #warn(reason: string | undefined): void {
    if (reason !== undefined && reason !== this.#warned) {
      const route = `view '${this.#follower.name}' to ${this.destination.name}`;
      this.onWarning(`Waiting to send ${route}: ${reason}`);
    }
    this.#warned = reason;
  }

  /** A producer's retry can store a message twice, which `run` and `index` show. */
  #message({ added, removed, ...rest }: ViewRecord): string {
    const names = {
      version: MESSAGE_VERSION,
      world: this.database.name,
      view: this.#follower.name,
    };
    const heading = JSON.stringify({ ...names, run: this.#run, index: this.#index++, ...rest });
    return `${heading.slice(0, -1)},"added":${added},"removed":${removed}}`;
  }
}
