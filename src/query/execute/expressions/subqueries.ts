import type { Expression, ExpressionOf } from '../../parse/index.ts';
import { columnsOf, type Plan } from '../../plan/index.ts';
import { pipeline, ROW, type Source } from '../pipeline.ts';
import type { Evaluator } from '../run.ts';
import type { Scope } from '../scope.ts';
import { ListBuilder } from './containers.ts';

function compileBody(plan: Plan, outer: Scope): { rows: Source; scope: Scope } {
  const scope = outer.child();
  scope.inExpression = true;
  return { rows: pipeline(scope.stages(plan)), scope };
}

function firstOf(rows: Source, value: Evaluator, otherwise: false | null): Evaluator {
  return (frame, run) => {
    for (const signal of rows(frame, run)) if (signal === ROW) return value(frame, run);
    return otherwise;
  };
}

function countOf(rows: Source): Evaluator {
  return (frame, run) => {
    let count = 0;
    for (const signal of rows(frame, run)) if (signal === ROW) count++;
    return count;
  };
}

function listOf(rows: Source, item: Evaluator, site: Expression): Evaluator {
  return (frame, run) => {
    const list = new ListBuilder(run);
    for (const signal of rows(frame, run)) if (signal === ROW) list.push(item(frame, run));
    return list.finish(site);
  };
}

function variableIn(scope: Scope, name: string): Evaluator {
  const slot = scope.slot(name);
  return (frame) => frame[slot];
}

export function compileSubquery(expression: ExpressionOf<'subquery'>, outer: Scope): Evaluator {
  const { mode, query } = expression;
  const plan = outer.compilation.planner.query(query, outer.variables, mode === 'exists');
  const { rows, scope } = compileBody(plan, outer);
  if (mode === 'exists') return firstOf(rows, () => true, false);
  if (mode === 'count') return countOf(rows);
  return listOf(rows, variableIn(scope, columnsOf(query)[0]), expression);
}

export function compilePatternComprehension(
  expression: ExpressionOf<'patternComprehension'>,
  outer: Scope,
): Evaluator {
  const match = { patterns: [expression.pattern], where: expression.where };
  const plan = outer.compilation.planner.match([match], new Set(outer.variables));
  const { rows, scope } = compileBody(plan, outer);
  return listOf(rows, scope.compile(expression.result), expression);
}

export function compilePattern(expression: ExpressionOf<'pattern'>, outer: Scope): Evaluator {
  const { planner } = outer.compilation;
  const { shortest } = expression.pattern;
  const variable = shortest && planner.freshName();
  const match = { patterns: [{ ...expression.pattern, variable }] };
  const plan = planner.match([match], new Set(outer.variables), !shortest);
  const { rows, scope } = compileBody(plan, outer);
  if (variable === undefined) return firstOf(rows, () => true, false);
  const path = variableIn(scope, variable);
  return shortest === 'one' ? firstOf(rows, path, null) : listOf(rows, path, expression);
}
