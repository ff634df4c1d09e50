import { OrreryError, toOrreryError } from '../../core/index.ts';
import type { Parameters } from '../queries/execution.ts';
import type { AnyRow } from '../queries/result.ts';

/**
 * What one commit did to a view. Rows are frozen, since subscribers share them, and duplicates count.
 * One that neither adds nor removes says that ORDER BY has put the rows in another order.
 */
export interface ViewDelta<T = AnyRow> {
  readonly added: T[];
  readonly removed: T[];
  /** All rows after this delta, in the query's order, however much later it is read. Unread, it costs nothing. */
  readonly current: T[];
  /** The seq of the commit. A tick of the wall clock takes none, so two deltas may share one. */
  readonly seq: number;
  /** ArcFlow's name for `seq`. */
  readonly frontier: number;
}

export type ViewHandler<T = AnyRow> = (delta: ViewDelta<T>) => unknown;

export interface SubscribeOptions {
  readonly params?: Parameters | undefined;
  /** @internal For a query: how long one computation may take, if less than the database allows. */
  readonly timeoutMs?: number;
  /** The view has failed, or was dropped or replaced, and the subscription is over. Default: a warning. */
  readonly onError?: ((error: OrreryError) => void) | undefined;
  /** The database was closed. */
  readonly onClose?: (() => void) | undefined;
}

export interface Subscription extends Disposable {
  /** A stored view's name, or one made up for the query. */
  readonly viewName: string;
  readonly columns: readonly string[];
  /** No delta comes after this, not even one that is on its way. Cancelling again does nothing. */
  cancel(): void;
}

export interface Subscriber extends SubscribeOptions {
  readonly viewName: string;
  readonly handler: ViewHandler;
  active: boolean;
  leave(): void;
}

interface Delivery {
  readonly subscriber: Subscriber;
  /** A delta, or the end: an error, or none when the database closes. */
  readonly message: ViewDelta | OrreryError | undefined;
  /** The delivery whose handler made the commit. */
  readonly cause: Delivery | undefined;
}

/** How often in a row a handler may be called for what its own writes led to. */
const MAX_ECHOES = 1000;

function isEcho({ subscriber, cause }: Delivery): boolean {
  for (let each = cause; each; each = each.cause) if (each.subscriber === subscriber) return true;
  return false;
}

/** Calls handlers one at a time, in the order of commits. What a handler writes is delivered after it returns. */
export class Deliveries {
  #queue: Delivery[] = [];
  #running: Delivery | undefined;

  constructor(private readonly warn: (text: string) => void) {}

  post(subscriber: Subscriber, message: Delivery['message']): void {
    this.#queue.push({ subscriber, message, cause: this.#running });
  }

  drain(): void {
    if (this.#running || this.#queue.length === 0) return;
    const echoes = new Map<Subscriber, number>();
    try {
      while (this.#queue.length > 0) {
        for (const delivery of this.#queue.splice(0)) {
          const { subscriber } = delivery;
          if (isEcho(delivery)) echoes.set(subscriber, (echoes.get(subscriber) ?? 0) + 1);
          this.#running = delivery;
          const loops = (echoes.get(subscriber) ?? 0) > MAX_ECHOES;
          if (subscriber.active)
            this.#deliver(subscriber, loops ? endlessLoop(subscriber) : delivery.message);
        }
      }
    } finally {
      this.#running = undefined;
    }
  }

  #deliver(subscriber: Subscriber, message: Delivery['message']): void {
    const complain = (error: unknown) =>
      this.warn(`A subscriber to '${subscriber.viewName}' threw: ${toOrreryError(error).message}`);
    try {
      if (message && !(message instanceof OrreryError)) {
        const outcome = subscriber.handler(message);
        if (outcome instanceof Promise) outcome.catch(complain);
        return;
      }
      subscriber.leave();
      if (!message) subscriber.onClose?.();
      else if (subscriber.onError) subscriber.onError(message);
      else this.warn(message.message);
    } catch (error) {
      complain(error);
    }
  }
}

function endlessLoop({ viewName }: Subscriber): OrreryError {
  const message = `A subscriber to '${viewName}' was cancelled: its writes changed its view ${MAX_ECHOES} times in a row`;
  return new OrreryError('LIMIT_EXCEEDED', message, {
    suggestion: 'Have the handler write only when something is left to do.',
  });
}
