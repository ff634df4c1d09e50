import { z } from 'zod';
import { OrreryError } from '../../core/index.ts';

export type Access = 'read' | 'write';

/** A message that a stream sends unasked. */
export interface Push {
  /** On the socket the line is `{"<name>": <json>}`. Over SSE the event is `orrery.<name>`. */
  readonly name: string;
  /** JSON text without line breaks. */
  readonly json: string;
  /** The SSE id, which a browser sends back as `Last-Event-ID` when it reconnects. */
  readonly id?: string;
  /** The whole socket line, for a push with another shape. */
  readonly line?: string;
}

/** Where a stream's messages go: a socket connection or an SSE response. */
export interface Outlet {
  /** Aborts when the client leaves or the server stops. The stream must then return. */
  readonly signal: AbortSignal;
  /** Resolves once the client has taken all that was sent, or `signal` has aborted. */
  ready(): Promise<void>;
  send(pushes: readonly Push[]): void;
}

/** An error that it throws is sent to the client, and ends the connection. */
export type Stream = (outlet: Outlet) => Promise<void>;

/** One request, as its method sees it. */
export interface Call {
  /** What the caller may do. */
  readonly access: Access;
  /** Aborts when the caller has gone. There is one per connection, so it can key a connection's state. */
  readonly signal: AbortSignal;
  /** Keeps the reply back until `gate` resolves, without delaying the connection's next request. */
  holdUntil(gate: Promise<void> | undefined): void;
  /** Runs `stream` once the reply has been queued. Throws where the transport cannot push. */
  stream(stream: Stream): void;
}

function cannotStream(): never {
  throw new OrreryError('MALFORMED_PARAMS', 'A subscription needs the socket or an SSE route');
}

/** Runs `work` as a call of its own, and resolves once its result may be shown. */
export async function completed(
  access: Access,
  signal: AbortSignal,
  work: (call: Call) => unknown,
  stream: Call['stream'] = cannotStream,
): Promise<unknown> {
  let gate: Promise<void> | undefined;
  const holdUntil = (promise: Promise<void> | undefined) => {
    gate = promise;
  };
  const result = await work({ access, signal, holdUntil, stream });
  await gate;
  return result;
}

/** A result that is JSON text already. */
export class RawJson {
  constructor(readonly text: string) {}
}

export interface Method<Params = unknown> {
  readonly name: string;
  readonly description: string;
  /** What the caller needs. A `read` method that can write as well checks `call.access` itself. */
  readonly access: Access;
  readonly params: z.ZodType<Params>;
  /** The names of its parameters. */
  readonly names: readonly string[];
  /** Other names for parameters: `{ name: 'topic' }` takes `name` where `topic` is absent. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** For the CLI alone, under the version of `daemon.json`. The catalog leaves it out. */
  readonly internal?: boolean;
  /** A request without an id gets no reply. */
  readonly fireAndForget?: boolean;
  /** Its errors carry a suggestion and a place, besides their code and message. */
  readonly detailedErrors?: boolean;
  /** While a promise is pending, the connection's later requests wait. */
  run(params: Params, call: Call): unknown;
}

/** Gives `run` the types of the declared parameters. */
export function defineMethod<Shape extends z.ZodRawShape>(
  method: Omit<Method<z.output<z.ZodObject<Shape>>>, 'params' | 'names'> & {
    readonly params: Shape;
  },
): Method {
  return { ...method, params: z.object(method.params), names: Object.keys(method.params) };
}
