import { z } from 'zod';
import { OrreryError } from '../../core/index.ts';
import { type Dispatcher, readJson } from '../rpc/dispatcher.ts';
import { defineMethod, type Method } from '../rpc/method.ts';

/** For all connections together, and about the longest string that there can be. */
const MAX_LENGTH = 500 << 20;

/** Lets a command forward what no line could hold, such as a snapshot to restore. */
export function partsMethod(dispatcher: Dispatcher): Method {
  const gathered = new Map<AbortSignal, string>();
  let length = 0;

  function take(connection: AbortSignal): string {
    const text = gathered.get(connection) ?? '';
    gathered.delete(connection);
    connection.removeEventListener('abort', forget);
    length -= text.length;
    return text;
  }
  const forget = (event: Event) => take(event.target as AbortSignal);

  return defineMethod({
    name: 'daemon.call_in_parts',
    description: 'Send the JSON of long parameters in parts; the part that names a method calls it',
    access: 'write',
    internal: true,
    detailedErrors: true,
    params: { text: z.string(), method: z.string().optional() },
    run({ text, method }, call) {
      const { signal } = call;
      const earlier = take(signal);
      if (length + earlier.length + text.length > MAX_LENGTH) {
        throw new OrreryError('RESOURCE_EXHAUSTED', `Parts may add up to ${MAX_LENGTH >> 20} MiB`);
      }
      const all = earlier + text;
      if (method !== undefined) return dispatcher.run(dispatcher.find(method), readJson(all), call);
      if (!signal.aborted) {
        gathered.set(signal, all);
        length += all.length;
        signal.addEventListener('abort', forget);
      }
      return { received: all.length };
    },
  });
}
