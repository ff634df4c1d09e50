import { fitsInteger } from './type.ts';
import { float, integer, WholeFloat } from './value.ts';

/**
 * As JSON.stringify, but a bigint keeps every digit, a {@link WholeFloat} its `.0`, and NaN and the
 * infinities become strings.
 */
export function stringifyJson(input: unknown, indent = 0): string {
  if (isPlain(input)) return JSON.stringify(input, undefined, indent) ?? 'null';
  return write(input, ' '.repeat(indent), indent > 0 ? '\n' : '') ?? 'null';
}

/** Undefined for what JSON leaves out. `margin` begins each line of this level, if there are lines. */
function write(given: unknown, step: string, margin: string): string | undefined {
  if (given instanceof WholeFloat) return `${Object.is(given.value, -0) ? '-0' : given.value}.0`;
  const input = hasToJson(given) ? given.toJSON() : given;
  if (typeof input === 'bigint') return String(input);
  if (typeof input === 'number') return Number.isFinite(input) ? String(input) : `"${input}"`;
  if (typeof input !== 'object' || input === null) return JSON.stringify(input);
  const inner = margin + step;
  let body = '';
  if (Array.isArray(input)) {
    for (const item of input) body += `${body && ','}${inner}${write(item, step, inner) ?? 'null'}`;
    return `[${body}${body && margin}]`;
  }
  for (const key of Object.keys(input)) {
    const text = write((input as Record<string, unknown>)[key], step, inner);
    if (text === undefined) continue;
    body += `${body && ','}${inner}${JSON.stringify(key)}:${step && ' '}${text}`;
  }
  return `{${body}${body && margin}}`;
}

function hasToJson(input: unknown): input is { toJSON(): unknown } {
  return typeof input === 'object' && typeof (input as { toJSON?: unknown })?.toJSON === 'function';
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

  // JSON.parse hides the digits of a number, so such a one passes through it as a string, behind a
  // prefix that no input can foresee.
  const marker = crypto.randomUUID();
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
