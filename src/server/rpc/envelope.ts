/** The JSON around a request and its reply, as the socket and `POST /v1/rpc` carry them. */
import { OrreryError, stringifyJson } from '../../core/index.ts';
import { type Dispatcher, isRecord, readJson, resultText } from './dispatcher.ts';
import type { Call, Method } from './method.ts';

/** One request on its way to becoming a reply. */
export class Envelope {
  #id: unknown;
  #method: Method | undefined;

  constructor(private readonly dispatcher: Dispatcher) {}

  /** Whether the caller wants no reply. */
  get silent(): boolean {
    return this.#id === undefined && this.#method?.fireAndForget === true;
  }

  /** The method's result, or a promise of it. */
  run(text: string, call: Call): unknown {
    const request = readJson(text);
    if (!isRecord(request)) throw new OrreryError('INVALID_JSON', 'A request is a JSON object');
    if (isRecord(request.id) || Array.isArray(request.id)) {
      throw new OrreryError('INVALID_JSON', "A request's 'id' is a number or a string");
    }
    this.#id = request.id;
    this.#method = this.dispatcher.find(request.method);
    return this.dispatcher.run(this.#method, request.params, call);
  }

  success(result: unknown): string {
    return `{"id":${this.#idText()},"result":${resultText(result)}}\n`;
  }

  failure(thrown: unknown): string {
    const { ok: _, ...detailed } = this.dispatcher.failure(thrown).toJSON();
    const error = this.#method?.detailedErrors
      ? detailed
      : { code: detailed.code, message: detailed.message };
    return `{"id":${this.#idText()},"error":${JSON.stringify(error)}}\n`;
  }

  #idText(): string {
    return Number.isInteger(this.#id) ? String(this.#id) : stringifyJson(this.#id ?? null);
  }
}

/** The last line on a connection that the daemon closes. */
export function farewell({ code, message }: OrreryError): string {
  return `${JSON.stringify({ id: null, result: null, error: { code, message } })}\n`;
}
