import { OrreryError } from '../core/index.ts';

const MAX_SIZE = 2 ** 31 - 2;

export function refuse(message: string): never {
  throw new OrreryError('INVALID_ARGUMENT', message);
}

export function checkSize(size: number): void {
  if (Number.isInteger(size) && size >= 0 && size <= MAX_SIZE) return;
  refuse(`A size must be a whole number from 0 to ${MAX_SIZE}, not ${size}`);
}

export function checkIndex(index: number, size: number, what: string): void {
  if (Number.isInteger(index) && index >= 0 && index < size) return;
  refuse(`There is no ${what} ${index} among ${size}, counted from 0`);
}

export function checkValue(value: number): void {
  if (!Number.isFinite(value)) refuse(`A value must be a finite number, not ${value}`);
}

export function checkSame(left: number, right: number, what: string): void {
  if (left !== right) refuse(`${what} must agree, but are ${left} and ${right}`);
}
