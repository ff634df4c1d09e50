import { parseJson } from '../core/index.ts';
import type { Parameters } from '../database/index.ts';
import { invalidOption } from './options.ts';

/** JSON keeps its type, so `7`, `7.0`, `"7"` and `[7]` all differ; anything else is a string. */
function typedValue(text: string): unknown {
  try {
    return parseJson(text, { wholeFloats: true });
  } catch {
    return /^'(.*)'$/s.exec(text)?.[1] ?? text;
  }
}

/** Reads `name=value` pairs. */
export function readParameters(pairs: readonly string[]): Parameters {
  const entries = pairs.map((pair) => {
    const [, name, text] = /^\$?([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined) {
      throw invalidOption('--param', `'${pair}' is not a parameter`, 'Write it as name=value.');
    }
    return [name.trim(), typedValue(text)];
  });
  return Object.fromEntries(entries);
}
