import type { Operator, Plan } from '../../plan/index.ts';
import type { Stage } from '../pipeline.ts';
import type { Scope } from '../scope.ts';
import { aggregate } from './aggregate.ts';
import { scanByBlocks, withAggregateInside } from './columns.ts';
import { ends, expand, path } from './expand.ts';
import { count, reuse, scan, seek, seekId } from './lookup.ts';
import { merge, mergeKey } from './merge.ts';
import { apply, asOf, optional, union } from './nested.ts';
import { withLoopsAhead } from './preparation.ts';
import { procedure } from './procedure.ts';
import { distinct, eager, filter, limit, project, skip, unwind, view } from './rows.ts';
import { shortest } from './shortest.ts';
import { sort } from './sort.ts';
import { reach, trails } from './walk.ts';
import { createNode, createRelationship, remove, set } from './write.ts';

/** Compiles a plan, joining operators that run faster together. */
export function compilePlan(plan: Plan, scope: Scope): Stage[] {
  const stages: Stage[] = [];
  for (let at = 0; at < plan.length; ) {
    const nested = withAggregateInside(plan, at, scope);
    const joined = nested
      ? { stages: compileOperator(nested, scope), operatorCount: 2 }
      : scanByBlocks(plan, at, scope);
    for (const stage of joined?.stages ?? compileOperator(plan[at], scope)) stages.push(stage);
    at += joined?.operatorCount ?? 1;
  }
  return stages;
}

/** Compiles one operator, and moves the scope past it. */
export function compileOperator(operator: Operator, scope: Scope): readonly Stage[] {
  return withLoopsAhead(operator, scope, () => stagesOf(operator, scope));
}

function stagesOf(operator: Operator, scope: Scope): readonly Stage[] {
  switch (operator.kind) {
    case 'scan':
      return [scan(operator, scope)];
    case 'seek':
      return [seek(operator, scope)];
    case 'seekId':
      return [seekId(operator, scope)];
    case 'count':
      return [count(operator, scope)];
    case 'reuse':
      return [reuse(operator, scope)];
    case 'ends':
      return [ends(operator, scope)];
    case 'expand':
      return [expand(operator, scope)];
    case 'trails':
      return [trails(operator, scope)];
    case 'reach':
      return [reach(operator, scope)];
    case 'shortest':
      return [shortest(operator, scope)];
    case 'path':
      return [path(operator, scope)];
    case 'asOf':
      return asOf(operator, scope);
    case 'view':
      return [view(operator, scope)];
    case 'unwind':
      return [unwind(operator, scope)];
    case 'procedure':
      return [procedure(operator, scope)];
    case 'filter':
      return [filter(operator, scope)];
    case 'project':
      return project(operator, scope);
    case 'keep':
      scope.keep(operator.variables);
      return [];
    case 'distinct':
      return [distinct(operator, scope)];
    case 'aggregate':
      return [aggregate(operator, scope)];
    case 'sort':
      return [sort(operator, scope)];
    case 'skip':
      return [skip(operator, scope)];
    case 'limit':
      return [limit(operator, scope)];
    case 'eager':
      return [eager(scope)];
    case 'optional':
      return [optional(operator, scope)];
    case 'apply':
      return [apply(operator, scope)];
    case 'union':
      return [union(operator, scope)];
    case 'createNode':
      return [createNode(operator, scope)];
    case 'createRelationship':
      return [createRelationship(operator, scope)];
    case 'mergeKey':
      return [mergeKey(operator, scope)];
    case 'merge':
      return [merge(operator, scope)];
    case 'set':
      return [set(operator, scope)];
    case 'delete':
      return [remove(operator, scope)];
  }
}
