import type { Access } from '../rpc/method.ts';
import type { Exchange } from './exchange.ts';

/** JSON Schemas by media type, for the OpenAPI description. */
export type Content = Readonly<Record<string, object>>;

export const PLAIN_TEXT: Content = { 'text/plain': { type: 'string' } };
export const EVENT_STREAM: Content = { 'text/event-stream': { type: 'string' } };

export interface Route {
  readonly method: 'GET' | 'POST';
  /** A path that ends in `/*` takes everything below it. */
  readonly path: string;
  readonly description: string;
  /** An `open` route needs no token, and a foreign page may link to it. */
  readonly access: Access | 'open';
  /** Query parameters and their descriptions. An optional one ends in `?`. */
  readonly query?: Readonly<Record<string, string>>;
  readonly accepts?: Content;
  readonly returns: Content;
  /** Answers through the exchange, or throws. */
  handle(exchange: Exchange): void | Promise<void>;
}
