import type { ExpressionOf, Iteration } from '../parse/index.ts';
import {
  analyzeAs,
  analyzeCondition,
  analyzeExpression,
  analyzeWhere,
  type Site,
  type Typed,
} from './expressions.ts';
import { analyzeMatchPatterns } from './patterns.ts';
import { Scope } from './scope.ts';
import { ANY, BOOLEAN, itemOf, listOf, typeOf } from './types.ts';

/** The list is read outside, and may aggregate. Inside, the variable hides any of its name. */
export function enterIteration(node: Iteration, site: Site) {
  const list = analyzeAs(node.list, site, 'IN', ['List']);
  const item = itemOf(list.type);
  const inner: Site = { context: site.context, scope: new Scope(site.scope) };
  inner.scope.declare(node.variable, item);
  return { list: list.expression, item, inner };
}

function analyzeReduce(node: ExpressionOf<'reduce'>, site: Site): Typed {
  const initial = analyzeExpression(node.initial, site).expression;
  const { list, inner } = enterIteration(node, site);
  if (node.accumulator === node.variable) site.context.refuseBound(node, node.variable);
  inner.scope.declare(node.accumulator, ANY);
  const step = analyzeExpression(node.step, inner).expression;
  return { expression: { ...node, initial, list, step }, type: ANY };
}

function analyzePatternComprehension(
  node: ExpressionOf<'patternComprehension'>,
  site: Site,
): Typed {
  const { context } = site;
  const { steps } = context;
  const inner = { context, scope: new Scope(site.scope) };
  const [pattern] = analyzeMatchPatterns([node.pattern], inner);
  const where = analyzeWhere(node.where, inner);
  const { expression: result, type } = analyzeExpression(node.result, inner);
  context.steps = steps;
  return { expression: { ...node, pattern, where, result }, type: listOf(type) };
}

export function analyzeIteration(
  node: ExpressionOf<'listComprehension' | 'quantifier' | 'reduce' | 'patternComprehension'>,
  site: Site,
): Typed {
  if (node.kind === 'reduce') return analyzeReduce(node, site);
  if (node.kind === 'patternComprehension') return analyzePatternComprehension(node, site);
  const { list, item, inner } = enterIteration(node, site);
  if (node.kind === 'quantifier') {
    const where = analyzeCondition(node.where, inner, 'WHERE');
    return { expression: { ...node, list, where }, type: BOOLEAN };
  }
  const where = analyzeWhere(node.where, inner);
  const result = node.result && analyzeExpression(node.result, inner);
  return {
    expression: { ...node, list, where, result: result?.expression },
    type: listOf(result?.type ?? item),
  };
}

/** A pattern as a condition, or a shortest path as a value. Neither can bind a variable. */
export function analyzePatternExpression(node: ExpressionOf<'pattern'>, site: Site): Typed {
  const { context, scope } = site;
  for (const element of [...node.pattern.nodes, ...node.pattern.relationships]) {
    if (element.variable !== undefined) context.resolve(element, element.variable, scope);
  }
  const { steps } = context;
  const [pattern] = analyzeMatchPatterns([node.pattern], { context, scope });
  context.steps = steps;
  const paths = pattern.shortest === 'all' ? listOf(typeOf('Path')) : typeOf('Path');
  return { expression: { ...node, pattern }, type: pattern.shortest ? paths : BOOLEAN };
}
