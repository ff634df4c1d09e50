import { stringifyJson, WholeFloat } from '../core/index.ts';

export function isNumber(cell: unknown): boolean {
  return typeof cell === 'number' || typeof cell === 'bigint' || cell instanceof WholeFloat;
}

/** A cell as text: a string as it is, a date in ISO form, and anything with parts as JSON. */
export function cellText(cell: unknown): string {
  if (typeof cell !== 'object' || cell === null) return String(cell ?? null);
  const json = stringifyJson(cell);
  return json.startsWith('"') ? JSON.parse(json) : json;
}
