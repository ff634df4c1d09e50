/** Loops over a list. Each leaves its value in the slot `out`. */
import { isList, typeName, type ValueList } from '../../../core/index.ts';
import { typeError } from '../../functions/index.ts';
import type { Expression, ExpressionOf, Iteration } from '../../parse/index.ts';
import { PAUSE, type Preparation } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { ListBuilder } from './containers.ts';
import { truthAt } from './operations.ts';

function compileIteration(expression: Expression & Iteration, outer: Scope) {
  const { prepare, evaluate } = outer.operand(expression.list);
  const scope = outer.child();
  const items = (frame: Frame, run: Run): ValueList | null => {
    const value = evaluate(frame, run);
    if (value === null || isList(value)) return value;
    const error = typeError(`Expected a List to go through, but got ${typeName(value)}`);
    throw scope.compilation.locate(error, expression);
  };
  return { prepare, items, scope, slot: scope.bind(expression.variable) };
}

function compileTest(condition: Expression, scope: Scope) {
  const { prepare, evaluate } = scope.operand(condition);
  const { compilation } = scope;
  const holds = (frame: Frame, run: Run) => truthAt(evaluate(frame, run), condition, compilation);
  return { prepare, holds };
}

export function compileComprehension(
  expression: ExpressionOf<'listComprehension'>,
  outer: Scope,
  out: number,
): Preparation {
  const { prepare, items, scope, slot } = compileIteration(expression, outer);
  const where = expression.where && compileTest(expression.where, scope);
  const result = expression.result && scope.operand(expression.result);
  return function* (frame, run) {
    if (prepare) yield* prepare(frame, run);
    const list = items(frame, run);
    frame[out] = null;
    if (list === null) return;
    const built = new ListBuilder(run);
    for (let i = 0; i < list.length; i++) {
      if (run.tick()) yield PAUSE;
      frame[slot] = list[i];
      if (where?.prepare) yield* where.prepare(frame, run);
      if (where && !where.holds(frame, run)) continue;
      if (result?.prepare) yield* result.prepare(frame, run);
      built.push(result ? result.evaluate(frame, run) : list[i]);
    }
    frame[out] = built.finish(expression);
  };
}

export function compileQuantifier(
  expression: ExpressionOf<'quantifier'>,
  outer: Scope,
  out: number,
): Preparation {
  const { prepare, items, scope, slot } = compileIteration(expression, outer);
  const where = compileTest(expression.where, scope);
  const { quantifier } = expression;
  // `all` looks for an item that fails and the others for items that pass; `single` needs two to know.
  const sought = quantifier !== 'all';
  const decisiveCount = quantifier === 'single' ? 2 : 1;
  return function* (frame, run) {
    if (prepare) yield* prepare(frame, run);
    const list = items(frame, run);
    frame[out] = null;
    if (list === null) return;
    let found = 0;
    let unknown = false;
    for (let i = 0; i < list.length && found < decisiveCount; i++) {
      if (run.tick()) yield PAUSE;
      frame[slot] = list[i];
      if (where.prepare) yield* where.prepare(frame, run);
      const outcome = where.holds(frame, run);
      if (outcome === null) unknown = true;
      else if (outcome === sought) found++;
    }
    if (found === decisiveCount) frame[out] = quantifier === 'any';
    else if (!unknown) frame[out] = quantifier === 'single' ? found === 1 : quantifier !== 'any';
  };
}

export function compileReduce(
  expression: ExpressionOf<'reduce'>,
  outer: Scope,
  out: number,
): Preparation {
  const initial = outer.operand(expression.initial);
  const { prepare, items, scope, slot } = compileIteration(expression, outer);
  scope.bind(expression.accumulator, out);
  const step = scope.operand(expression.step);
  return function* (frame, run) {
    if (prepare) yield* prepare(frame, run);
    const list = items(frame, run);
    frame[out] = null;
    if (list === null) return;
    if (initial.prepare) yield* initial.prepare(frame, run);
    frame[out] = initial.evaluate(frame, run);
    for (let i = 0; i < list.length; i++) {
      if (run.tick()) yield PAUSE;
      frame[slot] = list[i];
      if (step.prepare) yield* step.prepare(frame, run);
      frame[out] = step.evaluate(frame, run);
    }
  };
}
