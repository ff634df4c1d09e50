import {
  type Expression,
  type FunctionCall,
  type Grouping,
  mapChildren,
  namesInPattern,
  type ProjectionItem,
  quoted,
  type Span,
  type Variable,
} from '../parse/index.ts';
import { containsAggregate, isAggregate } from './calls.ts';
import type { Context } from './context.ts';
import type { Site } from './expressions.ts';
import { Shapes } from './shapes.ts';

export function variableAt({ start, end }: Span, name: string): Variable {
  return { kind: 'variable', name, start, end };
}

/** `n` for `n` and `n.a.b`. Only such keys may be repeated beside an aggregate. */
export function rootOf(node: Expression): string | undefined {
  if (node.kind === 'variable') return node.name;
  return node.kind === 'property' ? rootOf(node.subject) : undefined;
}

export function refuseAmbiguous(context: Context, at: Span, what: string): never {
  const message = `${quoted(what)} stands beside an aggregate, but is not a grouping key`;
  const suggestion = 'Give it a name in an earlier WITH, and list that name as an item of its own.';
  return context.fail(at, 'AmbiguousAggregationExpression', message, suggestion);
}

/** The variables that a node reads other than through its children. */
function namesRead(node: Expression, context: Context): readonly string[] {
  switch (node.kind) {
    case 'variable':
      return [node.name];
    case 'pattern':
    case 'patternComprehension':
      return namesInPattern(node.pattern);
    case 'subquery':
      return context.captures.get(node.query) ?? [];
    default:
      return [];
  }
}

/** Parts analysed items into keys, aggregates, and items that read only those two. */
export function splitAggregates(
  items: readonly ProjectionItem[],
  { context, scope }: Site,
): { items: readonly ProjectionItem[]; grouping?: Grouping } {
  const aggregating = items.map(({ expression }) => containsAggregate(expression));
  if (!aggregating.includes(true)) return { items };
  const shapes = new Shapes();
  const keys = new Map<number, { name: string; expression: Expression }>();
  const aggregates = new Map<number, { name: string; call: FunctionCall }>();

  items.forEach(({ expression }, index) => {
    if (aggregating[index]) return;
    const name = expression.kind === 'variable' ? expression.name : `  key${index}`;
    keys.set(shapes.of(expression), { name, expression });
  });
  const keyNames = new Set([...keys.values()].map(({ name }) => name));

  const rewrite = (node: Expression, local: readonly string[]): Expression => {
    const shape = shapes.of(node);
    if (isAggregate(node)) {
      const entry = aggregates.get(shape) ?? { name: `  aggregate${aggregates.size}`, call: node };
      aggregates.set(shape, entry);
      return variableAt(node, entry.name);
    }
    const key = keys.get(shape);
    const root = key && rootOf(node);
    if (key && root !== undefined && !local.includes(root)) return variableAt(node, key.name);
    for (const name of namesRead(node, context)) {
      const varies = scope.owns(name) && !local.includes(name) && !keyNames.has(name);
      if (varies) refuseAmbiguous(context, node, name);
    }
    return mapChildren(node, (child, bound) =>
      rewrite(child, bound ? [...local, ...bound] : local),
    );
  };

  const rewritten = items.map((item, index) => {
    const key = aggregating[index] ? undefined : keys.get(shapes.of(item.expression));
    return {
      ...item,
      expression: key ? variableAt(item.expression, key.name) : rewrite(item.expression, []),
    };
  });
  const grouping = { keys: [...keys.values()], aggregates: [...aggregates.values()] };
  return { items: rewritten, grouping };
}
