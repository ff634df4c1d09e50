import { OrreryError } from '../errors.ts';

const SHOWN_CHARACTERS = 60;

/** A value as a message shows it: text quoted, and nothing long. */
export function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) {
    return Array.isArray(value) ? '(a list)' : '(an object)';
  }
  const text = String(value);
  const short = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
  return typeof value === 'string' ? `'${short}'` : short;
}

/** The error for a field whose value cannot be read. `complaint` continues "<field> <value> …". */
export function unreadable(field: string, value: unknown, complaint: string): OrreryError {
  return new OrreryError('INVALID_INPUT', `${field} ${shown(value)} ${complaint}`, { field });
}
