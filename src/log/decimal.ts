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
const ROUNDER = 0x18_0000_0000_0000;

/** The four digits of a number below 10,000, the first in the lowest byte. */
function quad(value: number): number {
  // Multiplying and shifting divides: by a hundred, then both halves at once by ten.
  const hundreds = Math.imul(value, 5243) >> 19;
  const pairs = hundreds | ((value - hundreds * 100) << 16);
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return tens | ((pairs - tens * 10) << 8) | 0x30303030;
}

/** Writes `value` as exactly `count` digits, from 1 to 9. It may spoil three bytes after them. */
function digits(out: DataView, start: number, value: number, count: number): number {
  let at = start;
  let rest = value | 0;
  let left = count;
  if (left > 8) {
    const first = (rest / 1e8) | 0;
    out.setUint8(at++, ZERO + first);
    rest -= first * 1e8;
    left = 8;
  }
  if (left > 4) {
    const upper = (rest / 10_000) | 0;
    out.setInt32(at, quad(upper) >> (8 * (8 - left)), true);
    at += left - 4;
    rest -= upper * 10_000;
    left = 4;
  }
  out.setInt32(at, quad(rest) >> (8 * (4 - left)), true);
  return at + left;
}

function digitCount(value: number): number {
  let count = 1;
  while (value >= POWERS[count]) count++;
  return count;
}

function whole(out: DataView, at: number, value: number): number {
  if (value < 1e9) return digits(out, at, value, digitCount(value));
  // The quotient may round up to a whole number, which the remainder then shows.
  let high = Math.floor(value / 1e9);
  if (high * 1e9 > value) high--;
  return digits(out, digits(out, at, high, digitCount(high)), value - high * 1e9, 9);
}

/** For magnitudes below 2^51. Unlike `Math.round`, it has no branch for the processor to guess wrong. */
function nearest(value: number): number {
  return value + ROUNDER - ROUNDER;
}

/** What `a * b` loses to rounding, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function seventeenDigits(out: DataView, start: number, value: number): number {
  let decimals = value < 1 ? 17 : 17 - digitCount(value);
  while (value * POWERS[decimals] < 1e16) decimals++;
  const scaled = value * POWERS[decimals];
  let high = Math.floor(scaled / 1e8);
  let low = scaled - high * 1e8 + nearest(productError(value, POWERS[decimals]));
  if (low < 0 || low >= 1e8) {
    const carry = Math.floor(low / 1e8);
    high += carry;
    low -= carry * 1e8;
  }

  let at = start;
  if (decimals >= 17) {
    out.setUint8(at++, ZERO);
    out.setUint8(at++, POINT);
    for (let zeros = decimals - 17; zeros > 0; zeros--) out.setUint8(at++, ZERO);
    return digits(out, digits(out, at, high | 0, 9), low | 0, 8);
  }
  const end = digits(out, digits(out, at + 1, high | 0, 9), low | 0, 8);
  for (; at < start + 17 - decimals; at++) out.setUint8(at, out.getUint8(at + 1));
  out.setUint8(at, POINT);
  return end;
}

function isExactAt(value: number, decimals: number): boolean {
  return nearest(value * POWERS[decimals]) / POWERS[decimals] === value;
}

function asText(out: DataView, start: number, value: number): number {
  let at = start;
  for (const character of String(value)) out.setUint8(at++, character.charCodeAt(0));
  return at;
}

/** Writes a finite number at `start` and returns where it ends. */
export function writeNumber(out: DataView, start: number, number: number): number {
  let at = start;
  if (number < 0 || Object.is(number, -0)) out.setUint8(at++, MINUS);
  const value = Math.abs(number);
  const units = Math.floor(value);
  if (units === value && value <= Number.MAX_SAFE_INTEGER) return whole(out, at, value);
  if (value < 1e-4 || value >= 1e15) return asText(out, at, value);

  let end: number;
  if (value < 1e6 && isExactAt(value, 9)) {
    const decimals = isExactAt(value, 3) ? 3 : 9;
    at = digits(out, at, units | 0, digitCount(units));
    out.setUint8(at, POINT);
    const fraction = nearest(value * POWERS[decimals]) - units * POWERS[decimals];
    end = digits(out, at + 1, fraction | 0, decimals);
  } else {
    end = seventeenDigits(out, at, value);
  }
  while (out.getUint8(end - 1) === ZERO) end--;
  return end;
}
