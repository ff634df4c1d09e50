/** What `orrery/client` exports. */
export type { BusEvent, FlatMap } from '../bus/index.ts';
export { type ErrorCode, OrreryError, WholeFloat } from '../core/index.ts';
export {
  type Client,
  type ClientOptions,
  connect,
  DEFAULT_SOCKET,
  type SubscribeOptions,
  type TopicEvent,
  type WatchOptions,
} from './client.ts';
export type { Message } from './link.ts';
export type {
  ObserveParams,
  ObserveReply,
  Protocol,
  QueryParams,
  QueryReply,
  Reply,
  ViewMessage,
} from './protocol.ts';
