import { childrenOf, type Expression, mapChildren, type ProjectionItem } from '../parse/index.ts';
import { containsAggregate, isAggregate } from './calls.ts';
import type { Context } from './context.ts';
import { refuseAmbiguous, rootOf, variableAt } from './grouping.ts';
import { Shapes } from './shapes.ts';

function mentions(node: Expression, test: (name: string) => boolean): boolean {
  if (node.kind === 'variable') return test(node.name);
  return childrenOf(node).some((child) => mentions(child, test));
}

/**
 * Gives a function that puts a column's name wherever an expression of ORDER BY or WHERE repeats
 * that column's item, as `n.age` does in `RETURN DISTINCT n.age ORDER BY n.age`. Both are as parsed.
 * Unless `isNarrowed`, the incoming variables stay in sight, and only a whole expression is replaced.
 */
export function columnReader(
  items: readonly ProjectionItem[],
  isNarrowed: boolean,
  context: Context,
): (expression: Expression) => Expression {
  const shapes = new Shapes();
  const columns = new Map(items.map(({ expression, name }) => [shapes.of(expression), name]));
  const names = new Set(items.map(({ name }) => name));
  const redefined = new Set(
    items
      .filter(({ expression, name }) => expression.kind !== 'variable' || expression.name !== name)
      .map(({ name }) => name),
  );

  const rewrite = (node: Expression, local: readonly string[], aggregates: boolean): Expression => {
    const column = columns.get(shapes.of(node));
    if (column !== undefined && isAggregate(node)) return variableAt(node, column);
    const isHidden = (name: string) => redefined.has(name) || local.includes(name);
    if (column !== undefined && mentions(node, () => true) && !mentions(node, isHidden)) {
      if (aggregates && rootOf(node) === undefined && !containsAggregate(node)) {
        refuseAmbiguous(context, node, context.text.slice(node.start, node.end));
      }
      return variableAt(node, column);
    }
    return mapChildren(node, (child, bound = []) =>
      rewrite(child, [...local, ...bound], aggregates),
    );
  };

  return (expression) => {
    if (expression.kind === 'variable' && names.has(expression.name)) return expression;
    const column = columns.get(shapes.of(expression));
    if (
      column !== undefined &&
      (isNarrowed || mentions(expression, (name) => redefined.has(name)))
    ) {
      return variableAt(expression, column);
    }
    return isNarrowed ? rewrite(expression, [], containsAggregate(expression)) : expression;
  };
}
