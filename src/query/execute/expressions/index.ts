import { equals, NodeRef, RelationshipRef, type Value } from '../../../core/index.ts';
import { property, slice, subscript } from '../../functions/index.ts';
import type { Expression, ExpressionOf } from '../../parse/index.ts';
import type { Evaluator, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { compileCall } from './calls.ts';
import { compileList, compileMap, compileMapProjection } from './containers.ts';
import { compileLabelTest } from './labels.ts';
import { compileUnpaused } from './loops.ts';
import {
  compileBinary,
  compileChain,
  compileCondition,
  compileLogical,
  compileUnary,
} from './operations.ts';
import { isOfType } from './types.ts';

export { compileCondition, OPERATIONS, truthAt } from './operations.ts';

/** The slot that holds the value of a literal, parameter or variable. */
export function slotOf(expression: Expression, scope: Scope): number | undefined {
  switch (expression.kind) {
    case 'literal':
      return scope.compilation.newSlot(expression.value);
    case 'parameter':
      return scope.compilation.parameterSlot(expression.name);
    case 'variable':
      return scope.slot(expression.name);
    default:
      return undefined;
  }
}

export function compileExpression(expression: Expression, scope: Scope): Evaluator {
  switch (expression.kind) {
    case 'literal': {
      const { value } = expression;
      return () => value;
    }
    case 'parameter':
      return readSlot(scope.compilation.parameterSlot(expression.name));
    case 'variable':
      return readSlot(scope.slot(expression.name));
    case 'list':
      return compileList(expression, scope);
    case 'map':
      return compileMap(expression, scope);
    case 'mapProjection':
      return compileMapProjection(expression, scope);
    case 'property':
      return compileProperty(expression, scope);
    case 'index': {
      const [subject, index] = [scope.compile(expression.subject), scope.compile(expression.index)];
      return located(expression, scope, (frame, run) =>
        subscript(subject(frame, run), index(frame, run)),
      );
    }
    case 'slice': {
      const subject = scope.compile(expression.subject);
      const [from, to] = [expression.from, expression.to].map((end) => end && scope.compile(end));
      return located(expression, scope, (frame, run) =>
        run.built(expression, slice(subject(frame, run), from?.(frame, run), to?.(frame, run))),
      );
    }
    case 'unary':
      return located(expression, scope, compileUnary(expression, scope));
    case 'binary':
      return compileBinary(expression, scope);
    case 'logical':
      return compileLogical(expression, scope);
    case 'chain':
      return compileChain(expression, scope);
    case 'isNull': {
      const operand = scope.compile(expression.operand);
      const { negated } = expression;
      return (frame, run) => (operand(frame, run) === null) !== negated;
    }
    case 'isTyped': {
      const operand = scope.compile(expression.operand);
      return (frame, run) => isOfType(operand(frame, run), expression.types) !== expression.negated;
    }
    case 'hasLabels':
      return compileLabelTest(expression, scope);
    case 'call':
      return compileCall(expression, scope);
    case 'case':
      return compileCase(expression, scope);
    case 'listComprehension':
    case 'quantifier':
    case 'reduce':
    case 'patternComprehension':
    case 'pattern':
    case 'subquery':
      return compileUnpaused(expression, scope);
  }
}

function readSlot(slot: number): Evaluator {
  return (frame) => frame[slot];
}

function located(expression: Expression, { compilation }: Scope, evaluate: Evaluator): Evaluator {
  return (frame, run) => {
    try {
      return evaluate(frame, run);
    } catch (error) {
      throw compilation.locate(error, expression);
    }
  };
}

function compileProperty(expression: ExpressionOf<'property'>, scope: Scope): Evaluator {
  const { compilation } = scope;
  const { key } = expression;
  const keyId = compilation.names.keys.intern(key);
  const read = (subject: Value, run: Run): Value => {
    if (subject instanceof NodeRef && !run.mayHaveDeleted) {
      return subject.graph.nodes.property(subject.id, keyId);
    }
    if (subject instanceof Map) return subject.get(key) ?? null;
    if (subject instanceof RelationshipRef && !run.mayHaveDeleted) {
      return subject.graph.relationships.property(subject.id, keyId);
    }
    try {
      return property(subject, key);
    } catch (error) {
      throw compilation.locate(error, expression);
    }
  };
  const slot = slotOf(expression.subject, scope);
  if (slot !== undefined) return (frame, run) => read(frame[slot], run);
  const subject = scope.compile(expression.subject);
  return (frame, run) => read(subject(frame, run), run);
}

function compileCase(expression: ExpressionOf<'case'>, scope: Scope): Evaluator {
  const subject = expression.subject && scope.compile(expression.subject);
  const otherwise = expression.otherwise && scope.compile(expression.otherwise);
  const branches = expression.branches.map(({ when, result }) => ({
    when: subject ? scope.compile(when) : compileCondition(when, scope),
    result: scope.compile(result),
  }));
  return (frame, run) => {
    const wanted = subject ? subject(frame, run) : true;
    for (const { when, result } of branches) {
      if (equals(wanted, when(frame, run))) return result(frame, run);
    }
    return otherwise ? otherwise(frame, run) : null;
  };
}
