import { OrreryError, stringifyJson } from '../core/index.ts';
import { type FlatMap, flatMap } from './event.ts';
import { checkRoom } from './names.ts';
import type { Topics } from './topics.ts';

export const REPLY_TOPIC_PREFIX = '_REPLY.';
const MAX_REQUESTS = 100_000;
const MAX_REPLY_BYTES = 256 * 1024 * 1024;
/** How long after its deadline a request can still be polled. */
const GRACE_MS = 60_000;
const SWEEP_EVERY_MS = 1000;

export interface Reply {
  readonly data: FlatMap;
  readonly headers: FlatMap;
  readonly repliedAtMs: number;
  readonly bytes: number;
}

export interface Request {
  readonly id: string;
  readonly topic: string;
  readonly replyTopic: string;
  readonly sequence: number;
  readonly createdAtMs: number;
  readonly deadlineMs: number;
  reply?: Reply;
}

export type RequestState = 'pending' | 'replied' | 'timed_out';

/** Request and reply. The request is an ordinary event; waiting for its reply is not journaled. */
export class Requests {
  /** In order of creation. Those that a poll has collected are forgotten first when room runs out. */
  readonly #requests = new Map<string, Request>();
  readonly #collected = new Set<string>();
  readonly #waiters = new Map<string, Set<() => void>>();
  #replyBytes = 0;
  #serial = 0;
  #sweptAtMs = 0;

  constructor(
    private readonly topics: Topics,
    private readonly now: () => number,
  ) {}

  list(): Request[] {
    return [...this.#requests.values()];
  }

  stateOf({ reply, deadlineMs }: Request): RequestState {
    return reply ? 'replied' : this.now() > deadlineMs ? 'timed_out' : 'pending';
  }

  send(topic: string, data: unknown, headers: unknown, timeoutMs: number): Request {
    if (topic === '') throw new OrreryError('REQUEST_TOPIC_EMPTY', 'A request needs a topic');
    if (timeoutMs === 0) throw new OrreryError('REQUEST_TIMEOUT_ZERO', 'timeout_ms may not be 0');
    const createdAtMs = this.now();
    this.#makeRoom(createdAtMs);
    checkRoom(this.#requests.size, MAX_REQUESTS, 'requests');

    // Request events outlive a restart. Counting from the clock keeps their ids from coming again.
    this.#serial = Math.max(this.#serial + 1, createdAtMs * 1000);
    const id = `_REQ.${this.#serial}`;
    const replyTopic = REPLY_TOPIC_PREFIX + id;
    const own = flatMap(headers ?? {}, 'headers');
    const addressed = { ...own, _correlation_id: id, _reply_to: replyTopic };
    const sequence = this.topics.publish(topic, data, addressed);
    const deadlineMs = createdAtMs + timeoutMs;
    const request = { id, topic, replyTopic, sequence, createdAtMs, deadlineMs };
    this.#requests.set(id, request);
    return request;
  }

  reply(id: string, data: unknown, headers: unknown): void {
    const request = this.#requests.get(id);
    if (!request) throw new OrreryError('REQUEST_NOT_FOUND', `Request '${id}' is not known`);
    const state = this.stateOf(request);
    if (state === 'replied') {
      throw new OrreryError('REQUEST_ALREADY_RESOLVED', `Request '${id}' already has a reply`);
    }
    if (state === 'timed_out') {
      throw new OrreryError('REQUEST_TIMED_OUT', `Request '${id}' has passed its deadline`);
    }
    const content = { data: flatMap(data, 'data'), headers: flatMap(headers ?? {}, 'headers') };
    this.#makeRoom(this.now());
    checkRoom(this.#replyBytes, MAX_REPLY_BYTES, 'bytes of replies');
    request.reply = { ...content, repliedAtMs: this.now(), bytes: stringifyJson(content).length };
    this.#replyBytes += request.reply.bytes;
    this.#wake(id);
  }

  poll(id: string): Request | undefined {
    const request = this.#requests.get(id);
    if (request?.reply) this.#collected.add(id);
    return request;
  }

  /** Resolves when the request is no longer pending, after `waitMs`, or when `signal` aborts. */
  settled(id: string, waitMs: number, signal: AbortSignal): Promise<void> {
    const request = this.#requests.get(id);
    if (!request || request.reply || signal.aborted) return Promise.resolve();
    const waiters = this.#waiters.get(id) ?? new Set();
    this.#waiters.set(id, waiters);
    return new Promise((resolve) => {
      const done = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', done);
        waiters.delete(done);
        if (waiters.size === 0) this.#waiters.delete(id);
        resolve();
      };
      // Timers may fire a millisecond early, and a request is pending up to its deadline.
      const timer = setTimeout(done, Math.min(waitMs, request.deadlineMs - this.now() + 2));
      signal.addEventListener('abort', done);
      waiters.add(done);
    });
  }

  /** False if the request was not known. */
  forget(id: string): boolean {
    this.#replyBytes -= this.#requests.get(id)?.reply?.bytes ?? 0;
    this.#collected.delete(id);
    this.#wake(id);
    return this.#requests.delete(id);
  }

  /** Forgets the requests that had no reply by their deadline, and returns their ids. */
  sweep(nowMs: number): string[] {
    const expired = this.list().filter(({ reply, deadlineMs }) => !reply && deadlineMs < nowMs);
    for (const { id } of expired) this.forget(id);
    return expired.map(({ id }) => id);
  }

  #wake(id: string): void {
    for (const waiter of this.#waiters.get(id) ?? []) waiter();
  }

  #makeRoom(nowMs: number): void {
    if (nowMs - this.#sweptAtMs >= SWEEP_EVERY_MS) {
      this.#sweptAtMs = nowMs;
      for (const { id, deadlineMs } of this.#requests.values()) {
        if (deadlineMs + GRACE_MS < nowMs) this.forget(id);
      }
    }
    if (this.#requests.size < MAX_REQUESTS && this.#replyBytes < MAX_REPLY_BYTES) return;
    for (const id of this.#collected) this.forget(id);
  }
}
