import type { Expression, NodePattern, PathPattern } from '../parse/index.ts';
import { namesJoinedBy, variable, variablesOf } from './expressions.ts';
import type { Operator, Plan } from './operator.ts';

type Named<Element> = Element & { readonly variable: string };

function tagsOf({ labels }: NodePattern): string[] {
  return (labels && namesJoinedBy('and', labels)) ?? [];
}

/** Creates what is not bound yet, and adds its variables to `bound`. */
export function planCreation(
  path: PathPattern,
  bound: Set<string>,
  freshName: () => string,
): Operator[] {
  const operators: Operator[] = [];
  const nodes = path.nodes.map((node) => {
    const name = node.variable ?? freshName();
    if (bound.has(name)) return name;
    const { properties } = node;
    operators.push({ kind: 'createNode', variable: name, labels: tagsOf(node), properties });
    bound.add(name);
    return name;
  });
  const relationships = path.relationships.map((written, i) => {
    const name = written.variable ?? freshName();
    const [start, end] =
      written.direction === 'in' ? [nodes[i + 1], nodes[i]] : [nodes[i], nodes[i + 1]];
    const [type] = tagsOf(written);
    const { properties } = written;
    operators.push({ kind: 'createRelationship', variable: name, type, start, end, properties });
    bound.add(name);
    return name;
  });
  if (path.variable !== undefined) {
    operators.push({ kind: 'path', variable: path.variable, start: nodes[0], relationships });
    bound.add(path.variable);
  }
  return operators;
}

/**
 * Names every element of a MERGE pattern, and moves its property values into `keys`, so that matching
 * and creating see the same values. A value that reads the pattern's own variables stays in place.
 */
export function hoistMergeKeys(
  path: PathPattern,
  bound: ReadonlySet<string>,
  freshName: () => string,
): { keys: Operator[]; path: PathPattern } {
  const keys: Operator[] = [];
  const own = [...path.nodes, ...path.relationships].flatMap(({ variable: name }) =>
    name === undefined || bound.has(name) ? [] : [name],
  );
  const hoistValue = (key: string, expression: Expression): Expression => {
    const mentioned = variablesOf(expression);
    if (own.some((name) => mentioned.has(name))) return expression;
    const name = freshName();
    keys.push({ kind: 'mergeKey', name, key, expression });
    return variable(name, expression);
  };
  const hoist = <Element extends NodePattern>(element: Element): Named<Element> => {
    const { properties } = element;
    const named = { ...element, variable: element.variable ?? freshName() };
    if (properties?.kind !== 'map') return named;
    const entries = properties.entries.map(({ key, value }) => ({
      key,
      value: hoistValue(key, value),
    }));
    return { ...named, properties: { ...properties, entries } };
  };
  const nodes = path.nodes.map(hoist);
  return { keys, path: { ...path, nodes, relationships: path.relationships.map(hoist) } };
}

/** Puts the check of a key before each creation whose values {@link hoistMergeKeys} left in place. */
export function checkRemainingKeys(creation: Plan, freshName: () => string): Operator[] {
  return creation.flatMap((operator) => {
    if (!('properties' in operator) || operator.properties?.kind !== 'map') return [operator];
    const checks = operator.properties.entries
      .filter(({ value }) => value.kind !== 'variable')
      .map(
        ({ key, value }): Operator => ({
          kind: 'mergeKey',
          name: freshName(),
          key,
          expression: value,
        }),
      );
    return [...checks, operator];
  });
}
