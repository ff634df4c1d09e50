import { TEMPORAL_TYPES, type TypeName } from '../../core/index.ts';
import type { ExpressionOf, Span } from '../parse/index.ts';
import type { Context } from './context.ts';
import {
  ANY,
  BOOLEAN,
  canBe,
  describe,
  ELEMENTS,
  isOnly,
  NUMBERS,
  type StaticType,
  typeOf,
} from './types.ts';

export const SCALABLE: readonly TypeName[] = [...NUMBERS, 'Duration'];

const WITH_PROPERTIES: readonly TypeName[] = [
  'Map',
  ...ELEMENTS,
  'Point',
  'Duration',
  ...TEMPORAL_TYPES,
];

/** What the left and the right operand may be, where the operator is choosy. */
const OPERANDS: Readonly<Record<string, readonly [readonly TypeName[], readonly TypeName[]]>> = {
  '-': [[...SCALABLE, ...TEMPORAL_TYPES], SCALABLE],
  '*': [SCALABLE, SCALABLE],
  '/': [SCALABLE, NUMBERS],
  '%': [NUMBERS, NUMBERS],
  '^': [NUMBERS, NUMBERS],
  '||': [
    ['String', 'List'],
    ['String', 'List'],
  ],
};

function arithmeticType(operator: string, left: StaticType, right: StaticType): StaticType {
  const both = (names: readonly TypeName[]) => isOnly(left, names) && isOnly(right, names);
  if (operator === '^') return typeOf('Float');
  if (both(['Integer'])) return left;
  if (both(NUMBERS)) return { names: NUMBERS };
  if (both(['String'])) return left;
  return isOnly(left, ['List']) || isOnly(right, ['List']) ? typeOf('List') : ANY;
}

export function binaryType(
  context: Context,
  node: ExpressionOf<'binary'>,
  left: StaticType,
  right: StaticType,
): StaticType {
  const { operator } = node;
  if (operator === 'IN') context.expectType(node.right, 'IN', right, ['List']);
  const operands = OPERANDS[operator];
  if (operands) {
    context.expectType(node.left, `'${operator}'`, left, operands[0]);
    context.expectType(node.right, `'${operator}'`, right, operands[1]);
  }
  return operands || operator === '+' ? arithmeticType(operator, left, right) : BOOLEAN;
}

export function expectProperties(context: Context, at: Span, subject: StaticType): void {
  if (canBe(subject, WITH_PROPERTIES)) return;
  // openCypher classes this fault by the subject: a path's is one of syntax, a value's one of type.
  const type = isOnly(subject, ['Path']) ? 'SyntaxError' : 'TypeError';
  const message = `A value of type ${describe(subject.names)} has no properties`;
  context.fail(at, 'InvalidArgumentType', message, undefined, type);
}
