import type { Expression, MapEntry, NodePattern, PathPattern } from './ast.ts';

/** `bound` names the variables that the parent brings into scope for this child. */
export type ChildMapper = (child: Expression, bound?: readonly string[]) => Expression;

/** The variables that a pattern mentions as its path, nodes or relationships. */
export function namesInPattern(pattern: PathPattern): string[] {
  return [pattern, ...pattern.nodes, ...pattern.relationships].flatMap(
    ({ variable }) => variable ?? [],
  );
}

function mapEntries(entries: readonly MapEntry[], map: ChildMapper): MapEntry[] {
  return entries.map(({ key, value }) => ({ key, value: map(value) }));
}

function mapPattern(pattern: PathPattern, map: ChildMapper): PathPattern {
  const mapElement = <Element extends NodePattern>(element: Element): Element => {
    const { properties: given, where } = element;
    const properties =
      given?.kind === 'map' ? { ...given, entries: mapEntries(given.entries, map) } : given;
    return { ...element, properties, where: where && map(where) };
  };
  const nodes = pattern.nodes.map(mapElement);
  return { ...pattern, nodes, relationships: pattern.relationships.map(mapElement) };
}

/**
 * A copy with each direct child replaced. The clauses of a subquery are no children. A map
 * projection's subject is visited, but replaced only by another variable.
 */
export function mapChildren(node: Expression, map: ChildMapper): Expression {
  const each = (children: readonly Expression[]) => children.map((child) => map(child));
  switch (node.kind) {
    case 'variable':
    case 'literal':
    case 'parameter':
    case 'subquery':
      return node;
    case 'list':
      return { ...node, items: each(node.items) };
    case 'map':
      return { ...node, entries: mapEntries(node.entries, map) };
    case 'property':
    case 'hasLabels':
      return { ...node, subject: map(node.subject) };
    case 'index':
      return { ...node, subject: map(node.subject), index: map(node.index) };
    case 'slice': {
      const { subject, from, to } = node;
      return { ...node, subject: map(subject), from: from && map(from), to: to && map(to) };
    }
    case 'unary':
    case 'isNull':
    case 'isTyped':
      return { ...node, operand: map(node.operand) };
    case 'binary':
      return { ...node, left: map(node.left), right: map(node.right) };
    case 'logical':
    case 'chain':
      return { ...node, operands: each(node.operands) };
    case 'call':
      return { ...node, args: each(node.args) };
    case 'case':
      return {
        ...node,
        subject: node.subject && map(node.subject),
        branches: node.branches.map((arm) => ({ when: map(arm.when), result: map(arm.result) })),
        otherwise: node.otherwise && map(node.otherwise),
      };
    case 'listComprehension':
      return {
        ...node,
        list: map(node.list),
        where: node.where && map(node.where, [node.variable]),
        result: node.result && map(node.result, [node.variable]),
      };
    case 'quantifier':
      return { ...node, list: map(node.list), where: map(node.where, [node.variable]) };
    case 'reduce':
      return {
        ...node,
        initial: map(node.initial),
        list: map(node.list),
        step: map(node.step, [node.accumulator, node.variable]),
      };
    case 'mapProjection': {
      const mapped = map(node.subject);
      const subject = mapped.kind === 'variable' ? mapped : node.subject;
      return { ...node, subject, entries: mapEntries(node.entries, map) };
    }
    case 'pattern':
      return { ...node, pattern: mapPattern(node.pattern, map) };
    case 'patternComprehension': {
      const bound = namesInPattern(node.pattern);
      return {
        ...node,
        pattern: mapPattern(node.pattern, (child) => map(child, bound)),
        where: node.where && map(node.where, bound),
        result: map(node.result, bound),
      };
    }
  }
}

/** The expressions directly within another, those of its pattern included. */
export function childrenOf(node: Expression): Expression[] {
  const children: Expression[] = [];
  mapChildren(node, (child) => {
    children.push(child);
    return child;
  });
  return children;
}
