const MINUS = 0x2d;
const ZERO = 0x30;
const NINE = 0x39;

/** Every one of these is exact as a double. */
const POWERS_OF_TEN = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
  1e18, 1e19, 1e20, 1e21, 1e22,
];
/** Below this, one more digit keeps an integer exact. */
const EXACT_BELOW = 9e14;
const MAX_TAIL_DIGITS = 5;
/** 2^27 + 1, which splits a double into two halves whose products are exact. */
const SPLIT = 134_217_729;

/**
 * The double nearest to `-12.5`, straight from its bytes, with `mark` for the point. It gives NaN
 * for every other spelling and wherever it cannot be sure of the last bit: those take the slow way.
 */
export function plainDecimal(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const byte = bytes[at];
    if (byte >= ZERO && byte <= NINE) {
      if (head < EXACT_BELOW) head = head * 10 + (byte - ZERO);
      else if (++tailDigits > MAX_TAIL_DIGITS) return Number.NaN;
      else tail = tail * 10 + (byte - ZERO);
    } else if (byte === mark && point < 0 && at > first) point = at;
    else return Number.NaN;
  }
  const decimals = point < 0 ? 0 : end - point - 1;
  if (first === end || decimals >= POWERS_OF_TEN.length) return Number.NaN;
  if (tailDigits > 0 && decimals === 0) return Number.NaN;
  const divisor = POWERS_OF_TEN[decimals];
  const size =
    tailDigits === 0
      ? head / divisor
      : longQuotient(head, POWERS_OF_TEN[tailDigits], tail, divisor);
  return negative ? -size : size;
}

/** (head · scale + tail) / divisor, carried at twice the precision of a double and then rounded. */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const high = head * scale;
  const low = productError(head, scale, high) + tail;
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  // The correction is good to about 1e-15 of itself. If such a change matters, it is nearly a tie.
  const rounded = quotient + correction * (1 + 1e-12);
  return rounded === quotient + correction * (1 - 1e-12) ? rounded : Number.NaN;
}

/** What rounding took from `product = a * b`, exactly (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLIT - (a * SPLIT - a);
  const bHigh = b * SPLIT - (b * SPLIT - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
