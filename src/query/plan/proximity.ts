/** Spots the conditions that a spatial index can narrow a scan by. */
import { findFunction } from '../functions/index.ts';
import type { Expression } from '../parse/index.ts';
import { conjunctsOf, hasSubquery, madeAt, variablesOf } from './expressions.ts';

/**
 * Its arguments are a centre and a distance, two corners, a list of vertices, or the least x and y
 * and then the greatest.
 */
export type Shape = 'circle' | 'rectangle' | 'polygon' | 'ranges';

/** Where a node must be. */
export interface Bounds {
  /** Reads the scanned node alone. */
  readonly position: Expression;
  readonly shape: Shape;
  readonly args: readonly Expression[];
}

export interface Proximity extends Bounds {
  readonly condition: Expression;
}

/** The names of properties that are taken for the two coordinates of a position. */
const AXES = [
  ['x', 'y'],
  ['longitude', 'latitude'],
  ['lon', 'lat'],
  ['lng', 'lat'],
];

function argumentsOf(
  expression: Expression,
  ...names: string[]
): readonly Expression[] | undefined {
  if (expression.kind !== 'call') return undefined;
  return names.includes(findFunction(expression.name)?.name ?? '') ? expression.args : undefined;
}

/** Whether it is made of the node and its stored properties, and nothing else. */
function isPositionOf(expression: Expression, name: string): boolean {
  if (expression.kind === 'variable') return expression.name === name;
  if (expression.kind === 'property') {
    return (
      expression.key !== '_confidence' &&
      expression.subject.kind === 'variable' &&
      expression.subject.name === name
    );
  }
  if (expression.kind === 'map') {
    return expression.entries.every(
      ({ value }) => value.kind === 'literal' || isPositionOf(value, name),
    );
  }
  const inner = argumentsOf(expression, 'point');
  return inner !== undefined && isPositionOf(inner[0], name);
}

function readingsOf(condition: Expression): Proximity[] {
  if (condition.kind === 'logical' && condition.operator === 'AND')
    return condition.operands.flatMap(readingsOf);
  if (condition.kind === 'binary' && ['<', '<=', '>', '>='].includes(condition.operator)) {
    const { left, right, operator } = condition;
    const [less, limit] = operator.startsWith('<') ? [left, right] : [right, left];
    const ends = argumentsOf(less, 'distance', 'point.distance') ?? [];
    return ends.map((position, i) => ({
      condition,
      position,
      shape: 'circle',
      args: [ends[1 - i], limit],
    }));
  }
  const boxed = argumentsOf(condition, 'point.withinBBox');
  const [position, ...args] = boxed ?? argumentsOf(condition, 'point.withinPolygon') ?? [];
  return position ? [{ condition, position, shape: boxed ? 'rectangle' : 'polygon', args }] : [];
}

/** Whether it tests the node's position against a shape that is known without the node. */
function narrows({ position, args }: Proximity, name: string): boolean {
  return isPositionOf(position, name) && !variablesOf(args).has(name) && !hasSubquery(args);
}

/** The calls of `distance`, `point.withinBBox` and `point.withinPolygon` that confine a node. */
export function proximitiesOf(name: string, conditions: readonly Expression[]): Proximity[] {
  return conditions.flatMap(readingsOf).filter((each) => narrows(each, name));
}

function orderingsOf(condition: Expression): [less: Expression, greater: Expression][] {
  if (condition.kind !== 'binary' && condition.kind !== 'chain') return [];
  const isChain = condition.kind === 'chain';
  const operands = isChain ? condition.operands : [condition.left, condition.right];
  return (isChain ? condition.operators : [condition.operator]).flatMap((operator, at) => {
    if (operator === '<' || operator === '<=') return [[operands[at], operands[at + 1]]];
    return operator === '>' || operator === '>=' ? [[operands[at + 1], operands[at]]] : [];
  });
}

/** The box of `n.x > a AND n.x < b AND n.y > c AND n.y < d`, or the same of `n.at.x` and `n.at.y`. */
export function rangesOf(name: string, conditions: readonly Expression[]): Bounds | undefined {
  const orderings = conditions.flatMap(conjunctsOf).flatMap(orderingsOf);
  const holderOf = (read: Expression, key: string) => {
    if (read.kind !== 'property' || read.key !== key) return undefined;
    if (!isPositionOf(read.subject, name)) return undefined;
    if (read.subject.kind === 'property') return `.${read.subject.key}`;
    return read.subject.kind === 'variable' ? '' : undefined;
  };
  for (const [xKey, yKey] of AXES) {
    const holder = orderings
      .map(([less]) => holderOf(less, xKey))
      .find((each) => each !== undefined);
    if (holder === undefined) continue;
    const boundOn = (key: string, side: 0 | 1) =>
      orderings.find(
        (pair) => holderOf(pair[side], key) === holder && !variablesOf(pair[1 - side]).has(name),
      );
    const [west, south, east, north] = [
      boundOn(xKey, 1),
      boundOn(yKey, 1),
      boundOn(xKey, 0),
      boundOn(yKey, 0),
    ];
    if (!west || !south || !east || !north) continue;
    const at = madeAt(west[1]);
    const entries = [
      { key: 'x', value: west[1], ...at },
      { key: 'y', value: south[1], ...at },
    ];
    const args = [west[0], south[0], east[1], north[1]];
    if (hasSubquery(args)) continue;
    return { position: { kind: 'map', entries, ...at }, shape: 'ranges', args };
  }
  return undefined;
}
