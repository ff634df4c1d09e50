import { isList, typeName, type ValueList } from '../../../core/index.ts';
import { typeError } from '../../functions/index.ts';
import type { ExpressionOf, Iteration } from '../../parse/index.ts';
import type { Evaluator, Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { ListBuilder } from './containers.ts';
import { compileCondition } from './operations.ts';

function compileIteration({ variable, list }: Iteration, outer: Scope) {
  const evaluate = outer.compile(list);
  const scope = outer.child();
  const items = (frame: Frame, run: Run): ValueList | null => {
    const value = evaluate(frame, run);
    if (value === null || isList(value)) return value;
    throw typeError(`Expected a List to go through, but got ${typeName(value)}`);
  };
  return { items, scope, slot: scope.bind(variable) };
}

export function compileComprehension(
  expression: ExpressionOf<'listComprehension'>,
  outer: Scope,
): Evaluator {
  const { items, scope, slot } = compileIteration(expression, outer);
  const where = expression.where && compileCondition(expression.where, scope);
  const result = expression.result && scope.compile(expression.result);
  return (frame, run) => {
    const list = items(frame, run);
    if (list === null) return null;
    const built = new ListBuilder(run);
    for (const item of list) {
      run.tick();
      frame[slot] = item;
      if (!where || where(frame, run)) built.push(result ? result(frame, run) : item);
    }
    return built.finish(expression);
  };
}

export function compileQuantifier(expression: ExpressionOf<'quantifier'>, outer: Scope): Evaluator {
  const { items, scope, slot } = compileIteration(expression, outer);
  const where = compileCondition(expression.where, scope);
  const { quantifier } = expression;
  // `all` looks for an item that fails and the others for items that pass; `single` needs two to know.
  const sought = quantifier !== 'all';
  const decisiveCount = quantifier === 'single' ? 2 : 1;
  return (frame, run) => {
    const list = items(frame, run);
    if (list === null) return null;
    let found = 0;
    let unknown = false;
    for (const item of list) {
      run.tick();
      frame[slot] = item;
      const outcome = where(frame, run);
      if (outcome === null) unknown = true;
      else if (outcome === sought && ++found === decisiveCount) return quantifier === 'any';
    }
    if (unknown) return null;
    return quantifier === 'single' ? found === 1 : quantifier !== 'any';
  };
}

export function compileReduce(expression: ExpressionOf<'reduce'>, outer: Scope): Evaluator {
  const initial = outer.compile(expression.initial);
  const { items, scope, slot } = compileIteration(expression, outer);
  const accumulator = scope.bind(expression.accumulator);
  const step = scope.compile(expression.step);
  return (frame, run) => {
    const list = items(frame, run);
    if (list === null) return null;
    frame[accumulator] = initial(frame, run);
    for (const item of list) {
      run.tick();
      frame[slot] = item;
      frame[accumulator] = step(frame, run);
    }
    return frame[accumulator];
  };
}
