import type { Clause, Expression, Grouping, Projection } from '../parse/index.ts';
import {
  conjunction,
  conjunctsOf,
  hasSubquery,
  isRandom,
  variable,
  variablesOf,
} from './expressions.ts';
import type { Operator, Plan } from './operator.ts';

/** The variables in scope after a projection. */
export function outputsOf({ items, carried = [] }: Projection): string[] {
  return [...new Set([...items.map(({ name }) => name), ...carried])];
}

/** `bound` is what the incoming rows hold. */
export function planProjection(projection: Projection, bound: ReadonlySet<string>): Operator[] {
  const { grouping, items, orderBy, skip, limit, where } = projection;
  const variables = outputsOf(projection);
  const operators: Operator[] = [];
  if (grouping) operators.push({ kind: 'aggregate', ...grouping });
  operators.push({
    kind: 'project',
    items: items.map(({ name, expression }) => ({ name, expression })),
  });
  const narrowed = grouping !== undefined || projection.distinct;
  if (narrowed) operators.push({ kind: 'keep', variables });
  if (projection.distinct) operators.push({ kind: 'distinct', variables });
  if (orderBy.length > 0) {
    const tested = where && !narrowed ? [...variablesOf(where)].filter((v) => bound.has(v)) : [];
    const counts = limit && (skip ? [skip, limit] : [limit]);
    const top = counts && !isRandom(counts) ? counts : undefined;
    operators.push({ kind: 'sort', by: orderBy, carry: [...variables, ...tested], top });
  }
  if (skip) operators.push({ kind: 'skip', count: skip });
  if (limit) operators.push({ kind: 'limit', count: limit });
  if (where) operators.push({ kind: 'filter', condition: where });
  if (!narrowed) operators.push({ kind: 'keep', variables });
  return operators;
}

/** Whether a clause gives the same rows however often each incoming row is repeated. */
export function ignoresRepeats(clause: Clause): boolean {
  if ((clause.kind !== 'with' && clause.kind !== 'return') || isRandom(clause)) return false;
  if (!clause.grouping) return clause.distinct;
  return clause.grouping.aggregates.every(
    ({ call }) => call.distinct || call.name === 'min' || call.name === 'max',
  );
}

/** Moves conditions of a WITH into the MATCH before it, where they can pick a start or an index. */
export function pushFiltersDown(clauses: readonly Clause[]): Clause[] {
  const result = [...clauses];
  for (let i = 1; i < result.length; i++) {
    const [match, projection] = [result[i - 1], result[i]];
    if (match.kind !== 'match' || match.optional || projection.kind !== 'with') continue;
    if (projection.grouping || projection.skip || projection.limit) continue;
    const computed = projection.items
      .filter(({ name, expression }) => expression.kind !== 'variable' || expression.name !== name)
      .map(({ name }) => name);
    const movable = (condition: Expression) => {
      const mentioned = variablesOf(condition);
      if (computed.some((name) => mentioned.has(name))) return false;
      return !isRandom(condition) && !hasSubquery(condition);
    };
    // Only a prefix moves, since an earlier condition may guard a later one against an error.
    const conditions = conjunctsOf(projection.where);
    const firstFixed = conditions.findIndex((condition) => !movable(condition));
    const moved = firstFixed < 0 ? conditions : conditions.slice(0, firstFixed);
    result[i - 1] = { ...match, where: conjunction([...conjunctsOf(match.where), ...moved]) };
    result[i] = { ...projection, where: conjunction(conditions.slice(moved.length)) };
  }
  return result;
}

/** Answers a count of everything that one scan gives from the graph's own counts, if `plan` is that. */
export function countWithoutScan(plan: Plan, { keys, aggregates }: Grouping): Plan | undefined {
  const [scan, ends] = plan;
  if (scan?.kind !== 'scan' || keys.length > 0) return undefined;
  const present = [scan.variable];
  if (scan.element === 'relationship') {
    if (plan.length !== 2 || ends.kind !== 'ends' || ends.direction === 'both') return undefined;
    if (ends.into || ends.fromBound || ends.types.length > 1) return undefined;
    present.push(ends.from, ends.to);
  } else if (plan.length !== 1) return undefined;
  const countsRows = aggregates.every(({ call }) => {
    if (call.name !== 'count' || call.distinct) return false;
    return call.star || (call.args[0].kind === 'variable' && present.includes(call.args[0].name));
  });
  if (!countsRows) return undefined;
  const [{ name: total, call }] = aggregates;
  const items = aggregates.map(({ name }) => ({ name, expression: variable(total, call) }));
  return [
    { kind: 'count', element: scan.element, tag: scan.tag, variable: total, estimatedRows: 1 },
    { kind: 'project', items },
  ];
}
