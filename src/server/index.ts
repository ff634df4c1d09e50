export { consoleExtension } from './console/extension.ts';
export type * as ConsoleProtocol from './console/protocol.ts';
export type { Exchange } from './http/exchange.ts';
export { EVENT_STREAM, PLAIN_TEXT, type Route } from './http/route.ts';
export { DEFAULT_LIMITS, type Limits } from './limits.ts';
export { createLog, type Log } from './log.ts';
export { type Metric, metric } from './metrics.ts';
export type { ReadyCheck } from './routes/health.ts';
export {
  type Access,
  type Call,
  defineMethod,
  type Method,
  type Outlet,
  type Push,
  RawJson,
} from './rpc/method.ts';
export {
  type Extension,
  type HttpOptions,
  type Parts,
  type Server,
  type ServerOptions,
  startServer,
} from './server.ts';
export { forwardTriggers } from './trigger-topics.ts';
export { type Graphs, localWorlds, type WorldSource } from './worlds.ts';
