import { numberOf } from '../../core/index.ts';
import type { Expression } from './ast.ts';
import type { Cursor } from './cursor.ts';
import { parseAmount } from './numbers.ts';

const UNIT_MS = { MILLISECOND: 1, SECOND: 1000, MINUTE: 60e3, HOUR: 3600e3, DAY: 86400e3 };
const SHORT_UNIT_MS = { MS: 1, S: 1000, MIN: 60e3, H: 3600e3, D: 86400e3 };

/** `30 SECONDS`. The unit is required, since no default would be safe to guess. */
export function parseSpanMs(cursor: Cursor): number {
  const { token } = cursor;
  if (token.type === 'number' && /^[\d.]+(?:ms|s|m|min|h|d)$/i.test(token.text)) {
    cursor.fail('A time is a number, a space and a unit', token, {
      suggestion: 'Write it like 30 SECONDS.',
    });
  }
  const amount = parseAmount(cursor, 'a time, such as 30 SECONDS');
  const plurals = Object.keys(UNIT_MS).map((unit) => `${unit}S`);
  const [, unitMs] =
    Object.entries(UNIT_MS).find(([unit]) => cursor.accept(unit) || cursor.accept(`${unit}S`)) ??
    Object.entries(SHORT_UNIT_MS).find(([unit]) => cursor.accept(unit)) ??
    cursor.unexpected(`a unit (${plurals.join(', ')})`, plurals);
  if (amount * unitMs > Number.MAX_SAFE_INTEGER) cursor.fail('This time is too long', token);
  return amount * unitMs;
}

/** The value of an option. Definitions are stored as JSON, so it must be written out. */
export function settingOf(cursor: Cursor, expression: Expression): string | number | boolean {
  const value = expression.kind === 'literal' ? expression.value : null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  const number = numberOf(value);
  if (number !== undefined && Number.isFinite(number)) return number;
  return cursor.fail('An option must be a number, a string or a boolean, written out', expression);
}

export function parseIfNotExists(cursor: Cursor): boolean {
  if (!cursor.accept('IF', 'NOT')) return false;
  cursor.expect('EXISTS');
  return true;
}

export function parseDefinitionName(cursor: Cursor): string {
  const { token } = cursor;
  return cursor.name('a name') || cursor.fail('A name cannot be empty', token);
}
