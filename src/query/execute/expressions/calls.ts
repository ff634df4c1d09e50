import { OrreryError, type Value } from '../../../core/index.ts';
import { findFunction, type Items } from '../../functions/index.ts';
import type { Expression, FunctionCall } from '../../parse/index.ts';
import { PAUSE, type Preparation } from '../pipeline.ts';
import type { Evaluator } from '../run.ts';
import { evaluateAll, type Scope } from '../scope.ts';
import { ListBuilder } from './containers.ts';

/** The least that a list takes for each item. */
const ITEM_BYTES = 8;

function isFixed(expression: Expression): boolean {
  if (expression.kind === 'map') return expression.entries.every(({ value }) => isFixed(value));
  return expression.kind === 'literal' || expression.kind === 'parameter';
}

export function compileCall(call: FunctionCall, scope: Scope): Evaluator {
  const { compilation } = scope;
  const definition = findFunction(call.name);
  if (!definition) throw new OrreryError('UNKNOWN_FUNCTION', `There is no function ${call.name}`);
  const args = call.args.map((arg) => scope.compile(arg));
  if (definition.name === 'coalesce') return firstPresent(args);
  const evaluate: Evaluator = (frame, run) => {
    try {
      const values = evaluateAll(args, frame, run);
      for (let i = 0; i < values.length; i++) run.tickFor(values[i]);
      return run.built(call, definition.call(values, run));
    } catch (error) {
      throw compilation.locate(error, call);
    }
  };
  if (!call.args.every(isFixed) || definition.dependency(args.length)) return evaluate;

  // Such as `datetime($since)` in a filter: worked out for the first row that needs it.
  const known = compilation.newLocal<Value | undefined>();
  return (frame, run) => {
    const value = known.get(run) ?? evaluate(frame, run);
    known.set(run, value);
    return value;
  };
}

export function buildsByItem(call: FunctionCall): boolean {
  return findFunction(call.name)?.items !== undefined;
}

/** A call that {@link buildsByItem}, as a loop that leaves the list in the slot `out`. */
export function compileListCall(call: FunctionCall, scope: Scope, out: number): Preparation {
  const { compilation } = scope;
  const itemsOf = findFunction(call.name)?.items;
  const args = call.args.map((arg) => scope.operand(arg));
  const evaluators = args.map(({ evaluate }) => evaluate);
  const isConstant = call.args.every(isFixed);
  return function* (frame, run) {
    if (isConstant && frame[out] !== null) return;
    for (const { prepare } of args) if (prepare) yield* prepare(frame, run);
    let items: Items | null | undefined;
    try {
      items = itemsOf?.(evaluateAll(evaluators, frame, run), run);
      run.requireRoom((items?.length ?? 0) * ITEM_BYTES);
    } catch (error) {
      throw compilation.locate(error, call);
    }
    frame[out] = null;
    if (!items) return;
    const list = new ListBuilder(run);
    for (let i = 0; i < items.length; i++) {
      list.push(items.at(i));
      if (run.tick()) yield PAUSE;
    }
    frame[out] = list.finish(call);
  };
}

/** Stops at the first value, so that a fallback that would fail or take long is never evaluated. */
function firstPresent(args: readonly Evaluator[]): Evaluator {
  return (frame, run) => {
    for (const arg of args) {
      const value = arg(frame, run);
      if (value !== null) return value;
    }
    return null;
  };
}
