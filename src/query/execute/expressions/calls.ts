import { OrreryError, type Value } from '../../../core/index.ts';
import { findFunction } from '../../functions/index.ts';
import type { Expression, FunctionCall } from '../../parse/index.ts';
import type { Evaluator } from '../run.ts';
import { evaluateAll, type Scope } from '../scope.ts';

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
      return run.built(call, definition.call(evaluateAll(args, frame, run), run));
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
