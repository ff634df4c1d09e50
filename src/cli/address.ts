import { invalidOption } from './options.ts';

/** Reads `PORT`, `HOST:PORT` or `[IPV6]:PORT`. Without a host it is loopback. */
export function readAddress(text: string, flag: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:(?:\[(.+)\]|([^:]*)):)?(\d{1,5})$/.exec(text) ?? [];
  if (Number(port) <= 65535) return { host: bracketed || plain || '127.0.0.1', port: Number(port) };
  throw invalidOption(flag, `${flag} must be like 127.0.0.1:7771, not '${text}'`);
}
