import { once } from 'node:events';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { OrreryError } from '../../core/index.ts';
import { tooLarge } from '../limits.ts';
import type { Services } from '../listener.ts';
import { RequestBuffer } from '../request-buffer.ts';
import { resultText } from '../rpc/dispatcher.ts';
import { type Access, type Call, completed, type Stream } from '../rpc/method.ts';
import { serveEvents } from './event-stream.ts';

export interface HttpServices extends Services {
  /** What the names of SSE events start with. */
  readonly eventPrefix: string;
  /** Aborts when the server begins to stop. */
  readonly stopping: AbortSignal;
}

/** One HTTP request and its response. */
export class Exchange {
  readonly #gone = new AbortController();
  #body: Promise<Buffer> | undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly url: URL,
    readonly access: Access,
    readonly services: HttpServices,
  ) {
    response.once('close', () => this.#gone.abort());
  }

  /** Aborts when the response has been sent, or the client has left. */
  get signal(): AbortSignal {
    return this.#gone.signal;
  }

  /** The request's media type, without its parameters. */
  get type(): string {
    return (this.request.headers['content-type'] ?? '').split(';')[0].trim().toLowerCase();
  }

  query(name: string): string | undefined {
    return this.url.searchParams.get(name) ?? undefined;
  }

  /** A query parameter as a number. What is not one stays text, for the method to refuse. */
  queryNumber(name: string): number | string | undefined {
    const text = this.query(name);
    return text !== undefined && /^\d+$/.test(text) ? Number(text) : text;
  }

  /** May be asked for more than once. */
  body(): Promise<Buffer> {
    this.#body ??= this.#readBody();
    return this.#body;
  }

  async #readBody(): Promise<Buffer> {
    const { capacity } = this.services;
    const { maxLineBytes } = capacity.limits;
    if (Number(this.request.headers['content-length']) > maxLineBytes) throw tooLarge(maxLineBytes);
    const buffer = new RequestBuffer(capacity);
    try {
      for await (const piece of this.request.iterator({ destroyOnReturn: false }))
        buffer.add(piece);
    } catch (cause) {
      buffer.take();
      if (cause instanceof OrreryError) throw cause;
      throw new OrreryError('INVALID_INPUT', 'The request ended early', { cause });
    }
    return buffer.take();
  }

  send(status: number, type: string, body: string | Uint8Array, headers?: OutgoingHttpHeaders) {
    const content = { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) };
    this.response.writeHead(status, { ...content, ...headers }).end(body);
  }

  text(status: number, body: string): void {
    this.send(status, 'text/plain; charset=utf-8', body);
  }

  json(result: unknown): void {
    this.send(200, 'application/json', `${resultText(result)}\n`);
  }

  /** Runs `work` as a call of this client's, and resolves once its result may be shown. */
  within(work: (call: Call) => unknown, onStream?: Call['stream']): Promise<unknown> {
    return completed(this.access, this.signal, work, onStream);
  }

  /** The result of an RPC method. */
  call(name: string, params: unknown, onStream?: Call['stream']): Promise<unknown> {
    const { dispatcher } = this.services;
    return this.within((call) => dispatcher.run(dispatcher.find(name), params, call), onStream);
  }

  /** Calls a method that subscribes, and answers with its pushes as server-sent events. */
  async subscribe(name: string, params: unknown): Promise<void> {
    const streams: Stream[] = [];
    await this.call(name, params, (stream) => streams.push(stream));
    await this.events(streams[0]);
  }

  /** Answers with server-sent events until the stream returns. */
  async events(stream: Stream): Promise<void> {
    await serveEvents(this.response, stream, this.services);
    if (!this.response.closed) await once(this.response, 'close');
  }
}
