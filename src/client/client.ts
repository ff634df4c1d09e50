import { setTimeout as sleep } from 'node:timers/promises';
import { defer, filter, map, Observable, retry, Subject, takeUntil, tap, timer } from 'rxjs';
import type { BusEvent, FlatMap } from '../bus/index.ts';
import { OrreryError } from '../core/index.ts';
import { errorOf, Link, type LinkOptions, type Message, type WireError } from './link.ts';
import type {
  ObserveParams,
  ObserveReply,
  Protocol,
  QueryParams,
  QueryReply,
  Reply,
  ViewMessage,
  ViewParams,
} from './protocol.ts';

export const DEFAULT_SOCKET = '/tmp/orrery.sock';
const MAX_SPARE_LINKS = 4;

export interface ClientOptions extends LinkOptions {
  /** How long a call waits for a daemon that has gone to come back. Default 10 s. */
  readonly reconnectTimeoutMs?: number;
}

/** With `autoAck: false`, events come again after a reconnection until they are acknowledged. */
export type SubscribeOptions =
  | { readonly topic: string; readonly consumer: string; readonly autoAck?: boolean }
  | { readonly pattern: string; readonly consumer: string; readonly autoAck?: boolean }
  | {
      readonly topic: string;
      readonly group: string;
      readonly member: string;
      readonly autoAck?: boolean;
    }
  | { readonly topic: string; readonly afterSeq?: number };

export type WatchOptions = ViewParams & {
  /** Go on after the delta that had this cursor. */
  readonly cursor?: string;
  /** Every delta is a reset, with the rows in the query's order; at most ten come in a second. */
  readonly snapshots?: boolean;
};

export interface TopicEvent extends BusEvent {
  readonly topic: string;
}

type Arguments<Name> = Name extends keyof Protocol
  ? object extends Protocol[Name]['params']
    ? [params?: Protocol[Name]['params']]
    : [params: Protocol[Name]['params']]
  : [params?: object];
type Result<Name> = Name extends keyof Protocol ? Protocol[Name]['result'] : unknown;

function isPassing(error: unknown): boolean {
  return error instanceof OrreryError && (error.code === 'UNAVAILABLE' || error.code === 'BUSY');
}

function backOffMs(attempt: number): number {
  return Math.min(1000, 10 * 2 ** attempt) * (0.5 + Math.random() / 2);
}

/** Connects to a daemon's socket. Fails at once if nothing listens there. */
export async function connect(path = DEFAULT_SOCKET, options: ClientOptions = {}): Promise<Client> {
  return new Client(path, await Link.open(path, options), options);
}

/**
 * A daemon's client. Calls are pipelined and take effect in order. If the connection breaks, calls
 * under way fail with `UNAVAILABLE` and are never repeated; later calls reconnect.
 */
export class Client {
  #link: Link;
  #reconnecting: Promise<Link> | undefined;
  readonly #spares: Link[] = [];
  readonly #closing = new Subject<void>();
  #closed = false;

  /** @internal */
  constructor(
    readonly path: string,
    link: Link,
    private readonly options: ClientOptions,
  ) {
    this.#link = link;
  }

  /** Calls any method. Those in `Protocol` are typed. */
  call<Name extends keyof Protocol | (string & {})>(
    method: Name,
    ...[params = {}]: Arguments<Name>
  ): Promise<Result<Name>> {
    const send = (link: Link) => link.call(method, params) as Promise<Result<Name>>;
    if (this.#link.isOpen && !this.#reconnecting) return send(this.#link);
    this.#reconnecting ??= this.#dial();
    return this.#reconnecting.then(
      (link) => {
        this.#link = link;
        this.#reconnecting = undefined;
        return send(link);
      },
      (error) => {
        this.#reconnecting = undefined;
        throw error;
      },
    );
  }

  query(
    query: string,
    params?: QueryParams['params'],
    options: Omit<QueryParams, 'query' | 'params'> = {},
  ): Promise<QueryReply> {
    return this.call('cypher.execute', { query, params, ...options });
  }

  observe(
    rows: readonly object[],
    options: Omit<ObserveParams, 'rows'> = {},
  ): Promise<ObserveReply> {
    return this.call('observe', { rows, ...options });
  }

  /** Resolves to the event's sequence. */
  async publish(topic: string, data: FlatMap, headers?: FlatMap): Promise<number> {
    const params = headers ? { topic, data, headers } : { topic, data };
    return (await this.call('topic.publish', params)).sequence as number;
  }

  /** Publishes a request and waits for its reply. */
  async request(
    topic: string,
    data: FlatMap,
    { headers, timeoutMs = 5000 }: { headers?: FlatMap; timeoutMs?: number } = {},
  ): Promise<Reply> {
    const sent = await this.call('request', { topic, data, headers, timeout_ms: timeoutMs });
    const { correlation_id } = sent;
    // The wait holds up the connection that it is on.
    const spare = this.#spares.pop();
    const link = spare?.isOpen ? spare : await this.#dial();
    try {
      const params = { correlation_id, wait_ms: timeoutMs };
      const outcome = (await link.call('poll_reply', params)) as Result<'poll_reply'>;
      if (outcome.replied) return outcome;
      throw new OrreryError('REQUEST_TIMED_OUT', `No reply on '${topic}' within ${timeoutMs} ms`);
    } finally {
      if (this.#closed || this.#spares.length >= MAX_SPARE_LINKS) link.destroy();
      else this.#spares.push(link);
    }
  }

  /** Answers a request that arrived as an event. */
  async reply(request: BusEvent, data: FlatMap, headers?: FlatMap): Promise<void> {
    const correlation_id = String(request.headers._correlation_id);
    await this.call('reply', { correlation_id, data, headers });
  }

  /** The events of a consumer, a group member, a pattern consumer or a bare topic. */
  subscribe(options: SubscribeOptions): Observable<TopicEvent> {
    const topic = 'topic' in options ? options.topic : '';
    return defer(() => this.#messages(options)).pipe(
      filter((message) => 'event' in message),
      map((message) => ({ topic, ...(message.event as BusEvent) })),
    );
  }

  /**
   * The rows of a view or query, and then its deltas. After a broken connection it goes on where it
   * was, or else with a reset that has `gap`. It errors when the view fails or is dropped.
   */
  watch<Row = Record<string, unknown>>(
    source: string | WatchOptions,
  ): Observable<ViewMessage<Row>> {
    const options: WatchOptions = typeof source === 'string' ? { query: source } : source;
    return defer(() => {
      let { cursor } = options;
      return this.stream('view.subscribe', () => ({ ...options, cursor, credit: null })).pipe(
        filter((message) => 'notify' in message),
        map(({ notify, subscription_id: _, dropped_for_credit: __, ...fields }) => {
          if (notify === 'view.ended') throw errorOf(fields.reason as WireError);
          const delta = fields as unknown as ViewMessage<Row>;
          cursor = delta.cursor;
          return delta;
        }),
      );
    });
  }

  /**
   * What a subscribing method sends: `{ result }`, then each push. Every subscriber has its own
   * connection. When that breaks it is made again, for as long as it takes, and `params` is asked anew.
   */
  stream(method: string, params: () => object): Observable<Message> {
    const once = new Observable<Message>((subscriber) => {
      const run = async () => {
        if (this.#closed) return subscriber.complete();
        const link = await Link.open(this.path, this.options);
        subscriber.add(() => link.destroy());
        if (subscriber.closed) return;
        // Pushes may be read together with the reply, before its promise has been seen to.
        const early: Message[] = [];
        link.onMessage = (message) => early.push(message);
        subscriber.next({ result: await link.call(method, params()) });
        for (const message of early) subscriber.next(message);
        link.onMessage = (message) => subscriber.next(message);
        throw await link.closed;
      };
      run().catch((error) => subscriber.error(error));
    });
    const delay = (error: unknown, attempt: number) => {
      if (!isPassing(error)) throw error;
      return timer(backOffMs(attempt));
    };
    return once.pipe(retry({ delay, resetOnSuccess: true }), takeUntil(this.#closing));
  }

  /** Completes the subscriptions, waits for the calls under way, and disconnects. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#closing.next();
    for (const link of this.#spares.splice(0)) link.destroy();
    await this.#reconnecting?.catch(() => {});
    await this.#link.end();
  }

  #messages(options: SubscribeOptions): Observable<Message> {
    if ('group' in options || 'consumer' in options) {
      const { autoAck, ...names } = options;
      const family = 'group' in names ? 'group' : 'pattern' in names ? 'pattern' : 'consumer';
      const name = 'consumer' in names ? names.consumer : undefined;
      return this.stream(`${family}.subscribe`, () => ({ ...names, name, auto_ack: autoAck }));
    }
    let after = options.afterSeq;
    return this.stream('topic.subscribe', () => ({ topic: options.topic, after_seq: after })).pipe(
      tap(({ result, event }: { result?: { after_seq: number }; event?: BusEvent }) => {
        after = event?.sequence ?? result?.after_seq;
      }),
    );
  }

  async #dial(): Promise<Link> {
    const deadlineMs = performance.now() + (this.options.reconnectTimeoutMs ?? 10_000);
    for (let attempt = 0; ; attempt++) {
      if (this.#closed) throw new OrreryError('DB_CLOSED', 'The client is closed');
      try {
        return await Link.open(this.path, this.options);
      } catch (error) {
        if (!isPassing(error) || performance.now() >= deadlineMs) throw error;
      }
      await sleep(backOffMs(attempt));
    }
  }
}
