import { OrreryError } from '../../core/index.ts';
import type { SizeLimits } from './definition.ts';

export const DEFAULT_SIZE_LIMITS: SizeLimits = {
  maxListLength: 10_000_000,
  maxStringLength: 50_000_000,
};

/** Call before building the list. */
export function checkListLength(length: number, { maxListLength }: SizeLimits): void {
  if (length <= maxListLength) return;
  const message = `A list of ${length} items is past the limit of ${maxListLength}.`;
  throw new OrreryError('LIMIT_EXCEEDED', message);
}

/** Call before building the string. */
export function checkStringLength(length: number, { maxStringLength }: SizeLimits): void {
  if (length <= maxStringLength) return;
  const message = `A string of ${length} characters is past the limit of ${maxStringLength}.`;
  throw new OrreryError('LIMIT_EXCEEDED', message);
}
