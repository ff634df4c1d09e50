import { OrreryError } from './errors.ts';

const UNIT_MS = { us: 0.001, µs: 0.001, ms: 1, s: 1000, m: 60e3, min: 60e3, h: 3600e3, d: 86400e3 };
const UNIT_BYTES = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 1 << 10, mib: 1 << 20, gib: 1 << 30 };

function quantity(text: string, units: Record<string, number>): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*(\S*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (amount === undefined) return undefined;
  if (unit === '' && Number(amount) === 0) return 0;
  return Object.hasOwn(units, unit) ? Number(amount) * units[unit] : undefined;
}

function refuse(field: string, text: string, examples: string): never {
  throw new OrreryError('INVALID_OPTION', `${field} needs a number and a unit, not '${text}'`, {
    field,
    suggestion: `Write it like ${examples}.`,
  });
}

/** Reads `250ms`, `30s`, `5m`, `2h` or `7d`. `field` names the option in the error. */
export function parseDurationMs(text: string, field: string): number {
  return quantity(text, UNIT_MS) ?? refuse(field, text, '250ms, 30s, 5m, 2h or 7d');
}

/** Reads `500MB`, `64MiB` or `2GiB`. `field` names the option in the error. */
export function parseBytes(text: string, field: string): number {
  return Math.round(quantity(text, UNIT_BYTES) ?? refuse(field, text, '500MB, 64MiB or 2GiB'));
}
