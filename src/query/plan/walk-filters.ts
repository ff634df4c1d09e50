import type { Expression } from '../parse/index.ts';
import { madeAt } from './expressions.ts';
import type { Binding } from './operator.ts';
import type { Edge, Pattern, Predicate } from './pattern.ts';

export interface WalkFilters {
  readonly eachRelationship: Binding[];
  readonly eachNode: Binding[];
  /** The predicates that need no further test. */
  readonly covers: Predicate[];
}

function isCallOn(list: Expression, name: string, path: string | undefined): boolean {
  if (list.kind !== 'call' || list.name !== name) return false;
  return list.args[0].kind === 'variable' && list.args[0].name === path;
}

/** Turns `all(…)` and `none(…)` over the elements of a walk into tests that prune it hop by hop. */
export function walkFilters(edge: Edge, pattern: Pattern, bound: ReadonlySet<string>): WalkFilters {
  const filters: WalkFilters = { eachRelationship: [], eachNode: [], covers: [] };
  const candidates = [...pattern.mentioning(edge.variable), ...pattern.mentioning(edge.path)];
  for (const predicate of new Set(candidates)) {
    const { condition } = predicate;
    if (condition.kind !== 'quantifier' || predicate.random) continue;
    const { quantifier, variable: name, list, where } = condition;
    if (quantifier !== 'all' && quantifier !== 'none') continue;
    if (!pattern.needsOf(where).every((need) => need === name || bound.has(need))) continue;
    const expression: Expression =
      quantifier === 'all'
        ? where
        : { kind: 'unary', operator: 'NOT', operand: where, ...madeAt(where) };
    if (list.kind === 'variable' && list.name === edge.variable) {
      filters.eachRelationship.push({ name, expression });
      filters.covers.push(predicate);
    } else if (isCallOn(list, 'relationships', edge.path)) {
      filters.eachRelationship.push({ name, expression });
    } else if (isCallOn(list, 'nodes', edge.path)) {
      filters.eachNode.push({ name, expression });
    }
  }
  return filters;
}
