import { typeName } from '../../core/index.ts';
import type { Types } from '../functions/index.ts';
import { type Expression, type ExpressionOf, mapChildren } from '../parse/index.ts';
import { analyzeCall } from './calls.ts';
import type { Context } from './context.ts';
import { analyzeIteration, analyzePatternExpression } from './iterations.ts';
import { binaryType, expectProperties, SCALABLE } from './operators.ts';
import type { Scope } from './scope.ts';
import { analyzeSubqueryExpression } from './subqueries.ts';
import {
  ANY,
  BOOLEAN,
  ELEMENTS,
  either,
  itemOf,
  listOf,
  NULL,
  type StaticType,
  typeOf,
} from './types.ts';

/** Where an expression stands. */
export interface Site {
  readonly context: Context;
  readonly scope: Scope;
  /** Absent where no aggregate may stand, and `nested` among the arguments of one. */
  readonly aggregates?: 'allowed' | 'nested';
}

export interface Typed {
  readonly expression: Expression;
  readonly type: StaticType;
}

/** `who` completes "… expects". */
export function analyzeAs(node: Expression, site: Site, who: string, wanted: Types): Typed {
  const typed = analyzeExpression(node, site);
  site.context.expectType(node, who, typed.type, wanted);
  return typed;
}

/** A condition is the one place where a pattern may stand for whether it matches. */
export function analyzeCondition(node: Expression, site: Site, who: string): Expression {
  if (node.kind !== 'pattern' || node.pattern.shortest) {
    return analyzeAs(node, site, who, ['Boolean']).expression;
  }
  return analyzePatternExpression(node, site).expression;
}

export function analyzeWhere(node: Expression | undefined, { context, scope }: Site) {
  return node && analyzeCondition(node, { context, scope }, 'WHERE');
}

function analyzeCase(node: ExpressionOf<'case'>, site: Site): Typed {
  const subject = node.subject && analyzeExpression(node.subject, site).expression;
  let type = NULL;
  const analyzeResult = (result: Expression) => {
    const typed = analyzeExpression(result, site);
    type = either(type, typed.type);
    return typed.expression;
  };
  const branches = node.branches.map(({ when, result }) => ({
    when: subject ? analyzeExpression(when, site).expression : analyzeCondition(when, site, 'WHEN'),
    result: analyzeResult(result),
  }));
  const otherwise = node.otherwise && analyzeResult(node.otherwise);
  return { expression: { ...node, subject, branches, otherwise }, type };
}

/** The type of a node that treats its children alike, given theirs in order. */
function combinedType(
  node: Expression,
  types: readonly StaticType[],
  context: Context,
): StaticType {
  const [first, second] = types;
  switch (node.kind) {
    case 'list':
      return listOf(types.reduce(either, NULL));
    case 'map':
      return typeOf('Map');
    case 'mapProjection':
      context.expectType(node, 'A map projection', first, ['Map', ...ELEMENTS]);
      return typeOf('Map');
    case 'property':
      expectProperties(context, node, first);
      return ANY;
    case 'index':
      return itemOf(first);
    case 'slice':
      return listOf(itemOf(first));
    case 'unary':
      context.expectType(node.operand, `'${node.operator}'`, first, SCALABLE);
      return first;
    case 'binary':
      return binaryType(context, node, first, second);
    case 'hasLabels':
      context.expectType(node, 'A label test', first, ELEMENTS);
      return BOOLEAN;
    default:
      return BOOLEAN;
  }
}

function analyzeChildren(node: Expression, site: Site): Typed {
  const types: StaticType[] = [];
  const expression = mapChildren(node, (child) => {
    const typed = analyzeExpression(child, site);
    types.push(typed.type);
    return typed.expression;
  });
  return { expression, type: combinedType(node, types, site.context) };
}

function refusePattern(node: Expression, context: Context): never {
  const suggestion = 'Use EXISTS { … }, COUNT { … } or a comprehension such as [(a)-->(b) | b].';
  return context.fail(node, 'UnexpectedSyntax', 'A pattern is not a value', suggestion);
}

export function analyzeExpression(node: Expression, site: Site): Typed {
  const { context, scope } = site;
  switch (node.kind) {
    case 'literal':
      return { expression: node, type: typeOf(typeName(node.value)) };
    case 'variable':
      return { expression: node, type: context.resolve(node, node.name, scope) };
    case 'parameter':
      context.parameters.add(node.name);
      return { expression: node, type: ANY };
    case 'logical': {
      const operands = node.operands.map((each) => analyzeCondition(each, site, node.operator));
      return { expression: { ...node, operands }, type: BOOLEAN };
    }
    case 'unary': {
      if (node.operator !== 'NOT') return analyzeChildren(node, site);
      const operand = analyzeCondition(node.operand, site, 'NOT');
      return { expression: { ...node, operand }, type: BOOLEAN };
    }
    case 'call':
      return analyzeCall(node, site);
    case 'case':
      return analyzeCase(node, site);
    case 'listComprehension':
    case 'quantifier':
    case 'reduce':
    case 'patternComprehension':
      return analyzeIteration(node, site);
    case 'pattern':
      if (!node.pattern.shortest) refusePattern(node, context);
      return analyzePatternExpression(node, site);
    case 'subquery':
      return analyzeSubqueryExpression(node, site);
    default:
      return analyzeChildren(node, site);
  }
}
