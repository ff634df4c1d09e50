/**
 * Writes doubles as JSON text that reads back to the same bits. Formatting is the largest cost of
 * logging a position, and this is several times faster than `String(number)`: it prints up to nine
 * decimals when those are exact, and otherwise 17 digits, which always are, though not always the fewest.
 */

/** No number takes more room than this. */
export const MAX_NUMBER_BYTES = 32;

const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const SPLITTER = 134217729;

/** Writes `value`, below 2^31, as exactly `count` digits. */
function digits(bytes: Uint8Array, at: number, value: number, count: number): number {
  let rest = value | 0;
  let index = at + count;
  for (; index - at >= 2; index -= 2) {
    const hundredth = (rest / 100) | 0;
    const pair = (rest - hundredth * 100) | 0;
    // Multiplying by 103 and shifting divides a number below 100 by ten.
    const tens = (pair * 103) >> 10;
    bytes[index - 2] = ZERO + tens;
    bytes[index - 1] = ZERO + pair - tens * 10;
    rest = hundredth;
  }
  if (index > at) bytes[at] = ZERO + rest;
  return at + count;
}

function digitCount(value: number): number {
  let count = 1;
  while (value >= POWERS[count]) count++;
  return count;
}

function whole(bytes: Uint8Array, at: number, value: number): number {
  if (value < 1e9) return digits(bytes, at, value, digitCount(value));
  const low = value % 1e9;
  return digits(bytes, whole(bytes, at, (value - low) / 1e9), low, 9);
}

/** What `a * b` loses to rounding, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function seventeenDigits(bytes: Uint8Array, start: number, value: number): number {
  let decimals = value < 1 ? 17 : 17 - digitCount(value);
  while (value * POWERS[decimals] < 1e16) decimals++;
  const scaled = value * POWERS[decimals];
  let high = Math.floor(scaled / 1e8);
  let low = scaled - high * 1e8 + Math.round(productError(value, POWERS[decimals]));
  const carry = Math.floor(low / 1e8);
  high += carry;
  low -= carry * 1e8;

  let at = start;
  if (decimals >= 17) {
    bytes[at++] = ZERO;
    bytes[at++] = POINT;
    for (let zeros = decimals - 17; zeros > 0; zeros--) bytes[at++] = ZERO;
    return digits(bytes, digits(bytes, at, high, 9), low, 8);
  }
  const end = digits(bytes, digits(bytes, at + 1, high, 9), low, 8);
  for (; at < start + 17 - decimals; at++) bytes[at] = bytes[at + 1];
  bytes[at] = POINT;
  return end;
}

function isExactAt(value: number, decimals: number): boolean {
  return Math.round(value * POWERS[decimals]) / POWERS[decimals] === value;
}

/** Writes a finite number at `start` and returns where it ends. */
export function writeNumber(bytes: Buffer, start: number, number: number): number {
  let at = start;
  if (number < 0 || Object.is(number, -0)) bytes[at++] = MINUS;
  const value = Math.abs(number);
  if (Number.isSafeInteger(value)) return whole(bytes, at, value);
  if (value < 1e-4 || value >= 1e15) return at + bytes.write(String(value), at, 'latin1');

  let end: number;
  if (value < 1e6 && isExactAt(value, 9)) {
    const decimals = isExactAt(value, 3) ? 3 : 9;
    const units = Math.floor(value);
    at = whole(bytes, at, units);
    bytes[at] = POINT;
    const fraction = Math.round(value * POWERS[decimals]) - units * POWERS[decimals];
    end = digits(bytes, at + 1, fraction, decimals);
  } else {
    end = seventeenDigits(bytes, at, value);
  }
  while (bytes[end - 1] === ZERO) end--;
  return end;
}
