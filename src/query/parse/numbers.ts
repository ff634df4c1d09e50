import { fitsInteger, float, integer, numberOf, type Value } from '../../core/index.ts';
import type { Cursor } from './cursor.ts';
import { quoted } from './source.ts';

const INTEGER = /^(?:\d+|0x[\da-f]+|0o[0-7]+)$/i;
const FLOAT = /^(?:\d+|\d*\.\d+)(?:e[+-]?\d+)?$/i;
/** `010` is eight in older Cypher and ten to most readers. `07` and `09` can mean only one thing. */
const OLD_OCTAL = /^0+[1-7][0-7]+$/;
const MOST_DIGITS = 64;

/** Takes a number token. The sign comes with it because -2^63 has no positive counterpart. */
export function parseNumber(cursor: Cursor, negative: boolean): Value {
  const token = cursor.next();
  const digits = token.text.replace(/_(?=[\da-f])/gi, '');
  const refuse = (fault: string, detail: string, suggestion?: string) =>
    cursor.fail(`${quoted(token.text)} ${fault}`, token, { detail, suggestion });
  if (OLD_OCTAL.test(digits)) {
    refuse('is ambiguous', 'InvalidNumberLiteral', 'Drop the leading 0, or write 0o for octal.');
  }
  if (INTEGER.test(digits)) {
    const size = digits.length > MOST_DIGITS ? 1n << 64n : BigInt(digits);
    const value = negative ? -size : size;
    if (fitsInteger(value)) return integer(value);
    refuse('does not fit in a 64-bit integer', 'IntegerOverflow', 'Write it as a float.');
  }
  if (!FLOAT.test(digits)) refuse('is not a number', 'InvalidNumberLiteral');
  const size = Number(digits);
  if (!Number.isFinite(size)) refuse('is too large for a float', 'FloatingPointOverflow');
  return float(negative ? -size : size);
}

/** A plain number, where the grammar allows no expression. */
export function parseAmount(cursor: Cursor, what: string): number {
  if (cursor.token.type !== 'number') cursor.unexpected(what);
  return numberOf(parseNumber(cursor, false)) ?? Number.NaN;
}
