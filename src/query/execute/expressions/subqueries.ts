/** Loops over the rows of a plan. Each leaves its value in the slot `out`. */
import type { Expression, ExpressionOf } from '../../parse/index.ts';
import { columnsOf, type Plan } from '../../plan/index.ts';
import { type Operand, PAUSE, type Preparation, pipeline, ROW, type Source } from '../pipeline.ts';
import type { Evaluator } from '../run.ts';
import type { Scope } from '../scope.ts';
import { ListBuilder } from './containers.ts';

function compileBody(plan: Plan, outer: Scope): { rows: Source; scope: Scope } {
  const scope = outer.child();
  return { rows: pipeline(scope.stages(plan)), scope };
}

function firstOf(
  rows: Source,
  value: Evaluator,
  otherwise: false | null,
  out: number,
): Preparation {
  return function* (frame, run) {
    frame[out] = otherwise;
    for (const signal of rows(frame, run)) {
      if (signal === ROW) {
        frame[out] = value(frame, run);
        return;
      }
      yield signal;
    }
  };
}

function countOf(rows: Source, out: number): Preparation {
  return function* (frame, run) {
    let count = 0;
    for (const signal of rows(frame, run)) {
      if (signal === ROW) count++;
      else yield signal;
      // Rows that keep coming bring no PAUSE between them.
      if (run.due) yield PAUSE;
    }
    frame[out] = count;
  };
}

function listOf(rows: Source, item: Operand, site: Expression, out: number): Preparation {
  return function* (frame, run) {
    const list = new ListBuilder(run);
    for (const signal of rows(frame, run)) {
      if (signal === ROW) {
        if (item.prepare) yield* item.prepare(frame, run);
        list.push(item.evaluate(frame, run));
      } else yield signal;
      if (run.due) yield PAUSE;
    }
    frame[out] = list.finish(site);
  };
}

function variableIn(scope: Scope, name: string): Operand {
  const slot = scope.slot(name);
  return { evaluate: (frame) => frame[slot] };
}

export function compileSubquery(
  expression: ExpressionOf<'subquery'>,
  outer: Scope,
  out: number,
): Preparation {
  const { mode, query } = expression;
  const plan = outer.compilation.planner.query(query, outer.variables, mode === 'exists');
  const { rows, scope } = compileBody(plan, outer);
  if (mode === 'exists') return firstOf(rows, () => true, false, out);
  if (mode === 'count') return countOf(rows, out);
  return listOf(rows, variableIn(scope, columnsOf(query)[0]), expression, out);
}

export function compilePatternComprehension(
  expression: ExpressionOf<'patternComprehension'>,
  outer: Scope,
  out: number,
): Preparation {
  const match = { patterns: [expression.pattern], where: expression.where };
  const plan = outer.compilation.planner.match([match], new Set(outer.variables));
  const { rows, scope } = compileBody(plan, outer);
  return listOf(rows, scope.operand(expression.result), expression, out);
}

export function compilePattern(
  expression: ExpressionOf<'pattern'>,
  outer: Scope,
  out: number,
): Preparation {
  const { planner } = outer.compilation;
  const { shortest } = expression.pattern;
  const variable = shortest && planner.freshName();
  const match = { patterns: [{ ...expression.pattern, variable }] };
  const plan = planner.match([match], new Set(outer.variables), !shortest);
  const { rows, scope } = compileBody(plan, outer);
  if (variable === undefined) return firstOf(rows, () => true, false, out);
  const path = variableIn(scope, variable);
  if (shortest === 'one') return firstOf(rows, path.evaluate, null, out);
  return listOf(rows, path, expression, out);
}
