export type { BusEvent, FlatMap } from '../bus/index.ts';
export { type ErrorCode, OrreryError } from '../core/index.ts';
export {
  type Client,
  type ClientOptions,
  connect,
  DEFAULT_SOCKET,
  type SubscribeOptions,
  type TopicEvent,
} from './client.ts';
export type { Message } from './link.ts';
export type { ObserveReply, Protocol, QueryReply, Reply } from './protocol.ts';
/** @internal */
export { DAEMON_FILE, daemonFileText, findDaemon, type RemoteDatabase } from './remote-database.ts';
