import { findFunction } from '../functions/index.ts';
import type { Expression, LabelExpression, PathPattern, Span, Variable } from '../parse/index.ts';

/**
 * Visits every object within a piece of syntax or plan, subqueries included. Kinds are not unique
 * across expressions, clauses and operators, so a visitor must tell by more than `kind` where it matters.
 */
export function visitParts(tree: object, visit: (part: object) => void): void {
  const isArray = Array.isArray(tree);
  if (!isArray) visit(tree);
  if (!isArray && isKind(tree, 'literal')) return;
  for (const child of isArray ? tree : Object.values(tree)) {
    if (typeof child === 'object' && child !== null) visitParts(child, visit);
  }
}

export function isKind<Kind extends Expression['kind']>(
  part: object,
  kind: Kind,
): part is Extract<Expression, { kind: Kind }> {
  return (part as { kind?: string }).kind === kind;
}

export function isPath(part: object): part is PathPattern {
  return 'nodes' in part && 'relationships' in part;
}

export function isVariable(expression: Expression, name: string): boolean {
  return expression.kind === 'variable' && expression.name === name;
}

function someVisited(tree: object, test: (part: object) => boolean): boolean {
  let found = false;
  visitParts(tree, (part) => {
    found ||= test(part);
  });
  return found;
}

/** Every variable mentioned, which may include some that the expression binds for itself. */
export function variablesOf(tree: object): Set<string> {
  const names = new Set<string>();
  visitParts(tree, (part) => {
    if (isKind(part, 'variable')) names.add(part.name);
    else if ('variable' in part && typeof part.variable === 'string') names.add(part.variable);
  });
  return names;
}

/** Whether evaluating it more or less often could change the outcome. */
export function isRandom(tree: object): boolean {
  return someVisited(
    tree,
    (part) =>
      isKind(part, 'call') && findFunction(part.name)?.dependency(part.args.length) === 'random',
  );
}

export function isSubquery(part: object): boolean {
  return (
    isKind(part, 'subquery') || isKind(part, 'pattern') || isKind(part, 'patternComprehension')
  );
}

export function hasSubquery(tree: object): boolean {
  return someVisited(tree, isSubquery);
}

export function conjunctsOf(condition: Expression | undefined): readonly Expression[] {
  if (!condition) return [];
  const isAnd = condition.kind === 'logical' && condition.operator === 'AND';
  return isAnd ? condition.operands.flatMap(conjunctsOf) : [condition];
}

/** Syntax that the planner makes up is empty, at the place that gave rise to it. */
export function madeAt({ start }: Span): Span {
  return { start, end: start };
}

export function variable(name: string, at: Span): Variable {
  return { kind: 'variable', name, ...madeAt(at) };
}

export function equality(left: Expression, right: Expression): Expression {
  return { kind: 'binary', operator: '=', left, right, ...madeAt(right) };
}

export function conjunction(operands: readonly Expression[]): Expression | undefined {
  if (operands.length < 2) return operands[0];
  return { kind: 'logical', operator: 'AND', operands, ...madeAt(operands[0]) };
}

/** The names in `A`, `A|B` (for `or`) or `A:B` (for `and`); undefined for any other shape. */
export function namesJoinedBy(kind: 'and' | 'or', labels: LabelExpression): string[] | undefined {
  if (labels.kind === 'name') return [labels.name];
  if (labels.kind !== kind) return undefined;
  const parts = labels.operands.map((operand) => namesJoinedBy(kind, operand));
  return parts.every((part) => part !== undefined) ? [...new Set(parts.flat())] : undefined;
}
