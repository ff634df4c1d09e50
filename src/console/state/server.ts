import { signal } from '@preact/signals';
import { parseJson } from '../../core/index.ts';
import { paramsOf, world } from './place.ts';
import { recall, remember } from './storage.ts';

export const connection = signal<'connecting' | 'connected' | 'lost' | 'unauthorised'>(
  'connecting',
);
/** Kept for this tab alone, and never in the address. */
export const token = signal(recall<string>('token', 'sessionStorage'));

export function signIn(given: string): void {
  remember('token', given, 'sessionStorage');
  token.value = given;
}

/** What the server said was wrong. */
export interface Refusal {
  readonly code: string;
  readonly message: string;
  readonly recovery_suggestion?: string;
  readonly line?: number;
  readonly column?: number;
}

export type Outcome<T> =
  | { readonly value: T; readonly refusal?: undefined }
  | { readonly value?: undefined; readonly refusal: Refusal };

const UNREACHED: Refusal = {
  code: 'UNAVAILABLE',
  message: 'The server did not answer',
  recovery_suggestion: 'Check that it is running.',
};

interface Asking {
  readonly signal?: AbortSignal;
  readonly body?: string;
  /** The default keeps 64-bit integers. */
  readonly parse?: (text: string) => unknown;
}

/** Never throws. Every request tells {@link connection} how it went. */
export async function request<T>(
  path: string,
  { signal, body, parse = parseJson }: Asking = {},
): Promise<Outcome<T>> {
  try {
    const given = token.peek();
    const response = await fetch(path, {
      method: body === undefined ? 'GET' : 'POST',
      headers: given ? { Authorization: `Bearer ${given}` } : {},
      body,
      signal,
    });
    const text = await response.text();
    const outcome = response.ok ? { value: parse(text) as T } : { refusal: JSON.parse(text) };
    if (response.status === 401) connection.value = 'unauthorised';
    else connection.value = response.status === 503 ? 'lost' : 'connected';
    return outcome;
  } catch {
    if (!signal?.aborted) connection.value = 'lost';
    return { refusal: UNREACHED };
  }
}

/** Asks one of the console's questions about the world that is shown. */
export function ask<T>(question: string, params: object, asking?: Asking): Promise<Outcome<T>> {
  return request(
    `console/world/${question}?${paramsOf({ world: world.peek(), ...params })}`,
    asking,
  );
}

/** Whether a refusal is the connection's, which the page as a whole reports. */
export function isOutage({ code }: Refusal): boolean {
  return code === 'UNAVAILABLE' || code === 'UNAUTHORIZED';
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
