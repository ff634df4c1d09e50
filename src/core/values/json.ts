import { fitsInteger } from './type.ts';
import { float, integer, WholeFloat } from './value.ts';

/**
 * The built-in JSON functions cannot see or write the digits of a number, so a number that they
 * would spoil passes through them as a string behind a prefix that no input can foresee.
 */
function freshMarker(): string {
  return crypto.randomUUID();
}

/** As JSON.stringify, but a bigint keeps every digit, and NaN and the infinities become strings. */
export function stringifyJson(input: unknown, indent?: number): string {
  if (isPlain(input)) return JSON.stringify(input, undefined, indent) ?? 'null';
  const marker = freshMarker();
  function replacer(this: Record<string, unknown>, key: string, value: unknown): unknown {
    if (typeof value === 'bigint') return marker + value;
    if (this[key] instanceof WholeFloat) {
      return `${marker}${Object.is(value, -0) ? '-' : ''}${value}.0`;
    }
    return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  }
  const [head, ...rest] = JSON.stringify(input, replacer, indent).split(`"${marker}`);
  return head + rest.map((piece) => piece.replace('"', '')).join('');
}

function isPlain(input: unknown): boolean {
  if (typeof input === 'number') return Number.isFinite(input);
  if (typeof input !== 'object' || input === null) return typeof input !== 'bigint';
  if (Array.isArray(input)) return input.every(isPlain);
  if (Object.getPrototypeOf(input) !== Object.prototype) return false;
  for (const key in input) if (!isPlain((input as Record<string, unknown>)[key])) return false;
  return true;
}

/**
 * As JSON.parse, whose errors it throws, but an integer beyond the safe range that fits in 64 bits
 * becomes a bigint. With `wholeFloats`, `1.0` and `1e3` become FLOATs that `fromJs` keeps as such.
 */
export function parseJson(text: string, { wholeFloats = false } = {}): unknown {
  const parsed: unknown = JSON.parse(text);
  const hasLongInteger = /(?:^|[\s:,[-])\d{16}/.test(text);
  if (!hasLongInteger && !(wholeFloats && /\d\.0+(?!\d)|\d[eE]/.test(text))) return parsed;

  const marker = freshMarker();
  const exact: (number | bigint | WholeFloat)[] = [];
  let inString = false;
  const marked = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    const value = inString || token === '"' ? undefined : exactNumber(token, wholeFloats);
    return value === undefined ? token : `"${marker}${exact.push(value) - 1}"`;
  });
  if (exact.length === 0) return parsed;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(marker)
      ? exact[Number(value.slice(marker.length))]
      : value,
  );
}

/** Undefined where JSON.parse is right as it is. */
function exactNumber(token: string, wholeFloats: boolean) {
  const double = Number(token);
  if (/[.eE]/.test(token)) {
    return wholeFloats && Number.isSafeInteger(double) ? float(double) : undefined;
  }
  if (Number.isSafeInteger(double) || token.length > 20) return undefined;
  return fitsInteger(BigInt(token)) ? integer(BigInt(token)) : undefined;
}
