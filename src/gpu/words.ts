import type { Domain } from '../algebra/index.ts';
import { NONE } from './shaders/prelude.ts';

function viewOf(words: Uint32Array, domain: Domain): Uint32Array | Float32Array {
  return domain === 'real' ? new Float32Array(words.buffer) : words;
}

/** As a shader reads them, with NONE for NaN. There is at least one, since no buffer is empty. */
export function toWords(values: Float64Array, domain: Domain): Uint32Array {
  const words = new Uint32Array(Math.max(values.length, 1)).fill(NONE);
  const view = viewOf(words, domain);
  for (let at = 0; at < values.length; at++) if (!Number.isNaN(values[at])) view[at] = values[at];
  return words;
}

export function fromWords(bytes: ArrayBuffer, size: number, domain: Domain): Float64Array {
  const words = new Uint32Array(bytes);
  const view = viewOf(words, domain);
  const values = new Float64Array(size);
  for (let at = 0; at < size; at++) values[at] = words[at] === NONE ? Number.NaN : view[at];
  return values;
}
