import { once } from 'node:events';
import { Worker as Thread } from 'node:worker_threads';
import { OrreryError, toOrreryError } from '../core/index.ts';
import type { Offer } from './assignor.ts';
import {
  type Assignment,
  CELLS,
  clockMs,
  type FromThread,
  LEASE_GENERATION,
  LEASE_UNTIL_MS,
  MAIN_SEEN_MS,
  type ThreadData,
  type ToThread,
} from './membership-protocol.ts';

const REPORT_MS = 1000;
const LEAVE_MS = 3000;

export interface MembershipEvents {
  /** For each partition of which there is a copy here, its last commit. */
  copies(): Offer['copies'];
  onAssignment(assignment: Assignment): void;
  onWarning(text: string): void;
  onFatal(error: OrreryError): void;
}

/** A worker's place in its consumer group. */
export class Membership {
  assignment: Assignment | undefined;
  readonly #cells = new BigInt64Array(new SharedArrayBuffer(CELLS * 8));
  readonly #thread: Thread;
  readonly #timer: NodeJS.Timeout;

  constructor(data: Omit<ThreadData, 'cells' | 'copies'>, events: MembershipEvents) {
    const showLife = () => Atomics.store(this.#cells, MAIN_SEEN_MS, clockMs());
    showLife();
    const workerData: ThreadData = { ...data, copies: events.copies(), cells: this.#cells };
    this.#thread = new Thread(new URL('membership-worker.js', import.meta.url), { workerData });
    this.#thread.on('error', (error) => events.onFatal(toOrreryError(error)));
    this.#thread.on('message', (message: FromThread) => {
      if ('assignment' in message) {
        this.assignment = message.assignment;
        events.onAssignment(message.assignment);
      } else if ('warning' in message) {
        events.onWarning(message.warning);
      } else {
        const { code, message: text, suggestion } = message.fatal;
        events.onFatal(new OrreryError(code, text, { suggestion }));
      }
    });
    this.#timer = setInterval(() => {
      showLife();
      this.#send({ copies: events.copies() });
    }, REPORT_MS);
  }

  /** Whether Kafka cannot have timed this worker out since it was given {@link assignment}. */
  get isCurrent(): boolean {
    // In this order, a lease that is renewed meanwhile is never taken for the old generation's.
    const isLeased = clockMs() < Atomics.load(this.#cells, LEASE_UNTIL_MS);
    const generation = Number(Atomics.load(this.#cells, LEASE_GENERATION));
    return isLeased && generation === this.assignment?.generation;
  }

  async leave(): Promise<void> {
    clearInterval(this.#timer);
    this.#thread.removeAllListeners('message');
    this.#send('leave');
    await once(this.#thread, 'exit', { signal: AbortSignal.timeout(LEAVE_MS) }).catch(() => {});
    await this.#thread.terminate();
  }

  #send(message: ToThread): void {
    this.#thread.postMessage(message);
  }
}
