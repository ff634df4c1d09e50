import type { ServerResponse } from 'node:http';
import type { Push, Stream } from '../rpc/method.ts';
import type { HttpServices } from './exchange.ts';

const KEEP_ALIVE_MS = 15_000;

/** JSON text holds no line break, so nothing in it can end the frame or start another. */
function frame({ name, json, id }: Push, prefix: string): string {
  return `event: ${prefix}.${name}\n${id === undefined ? '' : `id: ${id}\n`}data: ${json}\n\n`;
}

/** Runs a stream over a response. What it throws becomes a last event, `<prefix>.error`. */
export async function serveEvents(
  response: ServerResponse,
  stream: Stream,
  { eventPrefix, stopping, dispatcher }: HttpServices,
): Promise<void> {
  const ended = new AbortController();
  let written = Promise.resolve();
  let release = () => {};
  const end = () => {
    ended.abort();
    release();
  };
  const write = (text: string) => {
    keepAlive.refresh();
    const earlier = release;
    written = new Promise((resolve) => {
      release = resolve;
      response.write(text, () => resolve());
    });
    earlier();
  };
  const send = (pushes: readonly Push[]) =>
    write(pushes.map((push) => frame(push, eventPrefix)).join(''));
  const ready = () => (ended.signal.aborted ? Promise.resolve() : written);
  const keepAlive = setInterval(() => {
    if (response.writableLength === 0) write(': keep-alive\n\n');
  }, KEEP_ALIVE_MS);

  response.once('close', end);
  stopping.addEventListener('abort', end);
  if (stopping.aborted || response.closed) end();
  response.writeHead(200, { 'Content-Type': 'text/event-stream', 'X-Accel-Buffering': 'no' });
  response.flushHeaders();
  try {
    await stream({ signal: ended.signal, send, ready });
  } catch (error) {
    send([{ name: 'error', json: JSON.stringify(dispatcher.failure(error)) }]);
  } finally {
    clearInterval(keepAlive);
    stopping.removeEventListener('abort', end);
    response.end();
  }
}
