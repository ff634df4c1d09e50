/** Spots the scans that a spatial index can narrow. */
import {
  type Expression,
  equality,
  hasSubquery,
  mapChildren,
  type Operator,
  type OperatorOf,
  type Plan,
  type Proximity,
  proximitiesOf,
  variable,
  variablesOf,
} from '../../query/index.ts';

/** A plan that starts with a scan, and the condition that narrows it. */
export interface Narrowed {
  readonly plan: Plan;
  /** Undefined when the plan has only been reordered, so that a later scan can be narrowed. */
  readonly proximity?: Proximity | undefined;
}

function leadingFilters(plan: Plan): OperatorOf<'filter'>[] {
  const end = plan.findIndex(({ kind }) => kind !== 'filter');
  return plan.slice(0, end < 0 ? plan.length : end) as OperatorOf<'filter'>[];
}

/** What every row must meet, also after one WITH, as in `WITH distance(a, b) AS d WHERE d < 2`. */
function conditionsAt(plan: Plan): Expression[] {
  const filters = leadingFilters(plan);
  const conditions = filters.map(({ condition }) => condition);
  const projection = plan[filters.length];
  if (projection?.kind !== 'project') return conditions;
  const inline = (expression: Expression, bound: readonly string[] = []): Expression => {
    if (expression.kind !== 'variable') {
      return mapChildren(expression, (child, own = []) => inline(child, [...bound, ...own]));
    }
    const item = projection.items.find(({ name }) => name === expression.name);
    return item && !bound.includes(item.name) ? item.expression : expression;
  };
  const later = leadingFilters(plan.slice(filters.length + 1)).map(({ condition }) => condition);
  return [...conditions, ...later.filter((each) => !hasSubquery(each)).map((each) => inline(each))];
}

function proximityFor(name: string, rest: Plan): Proximity | undefined {
  return proximitiesOf(name, conditionsAt(rest))[0];
}

/** The plan with its first operator as a scan of nodes and filters, unless that finds them by `id`. */
function asScan([first, ...rest]: Plan): [OperatorOf<'scan'>, ...Operator[]] | undefined {
  if ((first?.kind !== 'scan' && first?.kind !== 'seek') || first.element !== 'node')
    return undefined;
  if (first.kind === 'scan') return [first, ...rest];
  if (first.anyOf || first.keys.includes('id')) return undefined;
  const filters = first.values.map((value, i): Operator => {
    const subject = variable(first.variable, value);
    const { start, end } = subject;
    return {
      kind: 'filter',
      condition: equality({ kind: 'property', subject, key: first.keys[i], start, end }, value),
    };
  });
  return [
    { kind: 'scan', element: 'node', variable: first.variable, tag: first.tag },
    ...filters,
    ...rest,
  ];
}

/** Where a region belongs to the second of two scans, and the point to the first, they change places. */
export function narrow(plan: Plan): Narrowed | undefined {
  const scanned = asScan(plan);
  if (!scanned) return undefined;
  const [scan, ...rest] = scanned;
  const own = leadingFilters(rest);
  const [second, ...after] = asScan(rest.slice(own.length)) ?? [];
  const proximity = proximityFor(scan.variable, rest);
  if (proximity) return { plan: scanned, proximity };
  if (!second || proximityFor(second.variable, after)) return undefined;
  const shared = leadingFilters(after);
  const later = [
    ...own,
    ...shared.filter((each) => variablesOf(each).has(scan.variable)),
    ...after.slice(shared.length),
  ];
  if (!proximityFor(scan.variable, later)) return undefined;
  const earlier = shared.filter((each) => !later.includes(each));
  return { plan: [second, ...earlier, scan, ...later] };
}

/** The node at the centre of a circle whose radius is the same for all rows, and how its position is read. */
export function centreOf({ shape, args, condition }: Proximity) {
  if (shape !== 'circle' || (args[1].kind !== 'literal' && args[1].kind !== 'parameter')) {
    return undefined;
  }
  const [name] = variablesOf(args[0]);
  if (name === undefined) return undefined;
  const seenFromIt = proximitiesOf(name, [condition]).find(({ position }) => position === args[0]);
  return seenFromIt && { variable: name, position: args[0] };
}

/** The plan with the condition tested only where the variable `verdict` does not settle it. */
export function unlessSettled(plan: Plan, { condition }: Proximity, verdict: string): Plan {
  const { start, end } = condition;
  const operands = [variable(verdict, condition), condition];
  return plan.map((operator) =>
    operator.kind === 'filter' && operator.condition === condition
      ? { kind: 'filter', condition: { kind: 'logical', operator: 'OR', operands, start, end } }
      : operator,
  );
}
