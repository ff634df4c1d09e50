import { equals, isList, type Value, type ValueList } from '../../../core/index.ts';
import * as operators from '../../functions/index.ts';
import type { BinaryOperator, Expression, ExpressionOf, Span } from '../../parse/index.ts';
import type { Evaluator, Frame, Run } from '../run.ts';
import type { Compilation, Scope } from '../scope.ts';

type Operation = (left: Value, right: Value, limits: operators.SizeLimits) => Value;
export type Condition = (frame: Frame, run: Run) => boolean | null;

export const OPERATIONS: Record<BinaryOperator, Operation> = {
  '=': equals,
  '<>': operators.notEquals,
  '<': operators.lessThan,
  '<=': operators.lessOrEqual,
  '>': operators.greaterThan,
  '>=': operators.greaterOrEqual,
  '+': operators.add,
  '-': operators.subtract,
  '*': operators.multiply,
  '/': operators.divide,
  '%': operators.modulo,
  '^': operators.power,
  '||': operators.concatenate,
  'STARTS WITH': operators.startsWith,
  'ENDS WITH': operators.endsWith,
  CONTAINS: operators.contains,
  '=~': operators.matches,
  IN: operators.isIn,
};

const HASH_FROM_LENGTH = 16;
/** A longer list is hashed over several rows, so that no one of them takes long. */
const HASHED_AT_ONCE = 65_536;

interface Hashing {
  readonly list: ValueList;
  hashed: number;
  /** Null once an item turns out not to be plain. */
  members?: Set<Value> | null;
}

/** The value of a condition: true, false or null. Any other is refused. */
export function truthAt(value: Value, place: Span, compilation: Compilation): boolean | null {
  if (value === true || value === false || value === null) return value;
  try {
    return operators.truth(value);
  } catch (error) {
    throw compilation.locate(error, place);
  }
}

export function compileCondition(expression: Expression, scope: Scope): Condition {
  const evaluate = scope.compile(expression);
  const { compilation } = scope;
  return (frame, run) => truthAt(evaluate(frame, run), expression, compilation);
}

export function compileUnary(expression: ExpressionOf<'unary'>, scope: Scope): Evaluator {
  const operand = scope.compile(expression.operand);
  const { not, negate, unaryPlus } = operators;
  const apply = { NOT: not, '-': negate, '+': unaryPlus }[expression.operator];
  return (frame, run) => apply(operand(frame, run));
}

export function compileBinary(expression: ExpressionOf<'binary'>, scope: Scope): Evaluator {
  const { compilation } = scope;
  const { operator } = expression;
  const [left, right] = [scope.compile(expression.left), scope.compile(expression.right)];
  const apply = OPERATIONS[operator];
  const contains = operator === 'IN' ? membership(scope) : undefined;
  const builds = operator === '+' || operator === '||';
  return (frame, run) => {
    const a = left(frame, run);
    const b = right(frame, run);
    try {
      if (contains) return contains(a, b, run);
      if (typeof a !== 'number') run.tickFor(a);
      return builds ? run.built(expression, apply(a, b, run.limits)) : apply(a, b, run.limits);
    } catch (error) {
      throw compilation.locate(error, expression);
    }
  };
}

/** IN, which hashes a long list of plain strings and numbers once it meets that list again. */
function membership(scope: Scope): (item: Value, list: Value, run: Run) => Value {
  const isPlain = (value: Value) =>
    typeof value === 'string' || (typeof value === 'number' && !Number.isNaN(value));
  const last = scope.compilation.newLocal<Hashing | undefined>();
  return (item, list, run) => {
    if (!isList(list) || list.length < HASH_FROM_LENGTH) return operators.isIn(item, list);
    const seen = last.get(run);
    if (seen?.list !== list) last.set(run, { list, hashed: 0 });
    else if (isPlain(item) && seen.members !== null) {
      if (seen.hashed < list.length) {
        const more = list.slice(seen.hashed, seen.hashed + HASHED_AT_ONCE);
        const members = seen.members ?? new Set();
        for (const each of more) members.add(each);
        seen.members = more.every(isPlain) ? members : null;
        seen.hashed += more.length;
      }
      if (seen.members && seen.hashed === list.length) return seen.members.has(item);
    }
    run.tick(list.length / HASH_FROM_LENGTH);
    return operators.isIn(item, list);
  };
}

export function compileLogical(expression: ExpressionOf<'logical'>, scope: Scope): Evaluator {
  const operands = expression.operands.map((operand) => compileCondition(operand, scope));
  if (expression.operator === 'XOR') {
    return (frame, run) =>
      operands.reduce<Value>((sum, operand) => operators.xor(sum, operand(frame, run)), false);
  }
  const decisive = expression.operator === 'OR';
  return (frame, run) => {
    let outcome: boolean | null = !decisive;
    for (let i = 0; i < operands.length; i++) {
      const value = operands[i](frame, run);
      if (value === decisive) return decisive;
      if (value === null) outcome = null;
    }
    return outcome;
  };
}

export function compileChain(expression: ExpressionOf<'chain'>, scope: Scope): Evaluator {
  const [first, ...rest] = expression.operands.map((operand) => scope.compile(operand));
  const comparisons = expression.operators.map((operator) => OPERATIONS[operator]);
  return (frame, run) => {
    let outcome: boolean | null = true;
    let left = first(frame, run);
    for (let i = 0; i < rest.length; i++) {
      const right = rest[i](frame, run);
      const holds = comparisons[i](left, right, run.limits);
      if (holds === false) return false;
      if (holds === null) outcome = null;
      left = right;
    }
    return outcome;
  };
}
