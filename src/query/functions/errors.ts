import { OrreryError, typeName, type Value } from '../../core/index.ts';

export function typeError(message: string, detail = 'InvalidArgumentType'): OrreryError {
  return new OrreryError('TYPE_MISMATCH', message, { kind: { type: 'TypeError', detail } });
}

export function argumentError(message: string, detail = 'InvalidArgumentValue'): OrreryError {
  return new OrreryError('INVALID_ARGUMENT', message, { kind: { type: 'ArgumentError', detail } });
}

export function arithmeticError(message: string, detail: string): OrreryError {
  return new OrreryError('ARITHMETIC_ERROR', message, {
    kind: { type: 'ArithmeticError', detail },
  });
}

export function divisionByZero(): OrreryError {
  return arithmeticError('Division by zero.', 'DivisionByZero');
}

/** The type of a value with its article, for messages. */
export function aType(value: Value): string {
  if (value === null) return 'null';
  const name = typeName(value);
  return `${name === 'Integer' ? 'an' : 'a'} ${name}`;
}
