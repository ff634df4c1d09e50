/**
 * An evaluator cannot pause, so the loops within an expression run ahead of it, as generators that
 * leave their values in slots. What remains of the expression reads those slots, and is quick.
 */
import { equals, type Value } from '../../../core/index.ts';
import { childrenOf, type Expression, type ExpressionOf } from '../../parse/index.ts';
import type { Operand, Preparation } from '../pipeline.ts';
import type { Evaluator } from '../run.ts';
import type { Scope } from '../scope.ts';
import { buildsByItem, compileListCall } from './calls.ts';
import { compileComprehension, compileQuantifier, compileReduce } from './iterations.ts';
import { compilePattern, compilePatternComprehension, compileSubquery } from './subqueries.ts';

export type LoopExpression = ExpressionOf<
  'listComprehension' | 'quantifier' | 'reduce' | 'patternComprehension' | 'pattern' | 'subquery'
>;

/** An expression whose loops have been taken out. */
export type Prepared = Required<Operand>;

function compileLoop(expression: LoopExpression, scope: Scope, out: number): Preparation {
  switch (expression.kind) {
    case 'listComprehension':
      return compileComprehension(expression, scope, out);
    case 'quantifier':
      return compileQuantifier(expression, scope, out);
    case 'reduce':
      return compileReduce(expression, scope, out);
    case 'patternComprehension':
      return compilePatternComprehension(expression, scope, out);
    case 'pattern':
      return compilePattern(expression, scope, out);
    case 'subquery':
      return compileSubquery(expression, scope, out);
  }
}

function throughSlot(scope: Scope, compile: (out: number) => Preparation): Prepared {
  const out = scope.compilation.newSlot();
  return { prepare: compile(out), evaluate: (frame) => frame[out] };
}

/** For a loop in a place that cannot pause. */
export function compileUnpaused(expression: LoopExpression, outer: Scope): Evaluator {
  const scope = outer.child();
  scope.canPause = false;
  const { prepare, evaluate } = throughSlot(scope, (out) => compileLoop(expression, scope, out));
  const isLimited = outer.canPause;
  return (frame, run) => {
    const signals = prepare(frame, run);
    if (isLimited) run.withoutPausing(signals);
    else while (!signals.next().done);
    return evaluate(frame, run);
  };
}

export function inTurn(parts: readonly Prepared[]): Preparation {
  if (parts.length === 1) return parts[0].prepare;
  return function* (frame, run) {
    for (const { prepare } of parts) yield* prepare(frame, run);
  };
}

/** Undefined for an expression without loops. */
export function takeOutLoops(expression: Expression, scope: Scope): Prepared | undefined {
  switch (expression.kind) {
    case 'literal':
    case 'variable':
    case 'parameter':
      return undefined;
    case 'listComprehension':
    case 'quantifier':
    case 'reduce':
    case 'patternComprehension':
    case 'pattern':
    case 'subquery':
      return throughSlot(scope, (out) => compileLoop(expression, scope, out));
  }
  if (expression.kind === 'call' && buildsByItem(expression)) {
    return throughSlot(scope, (out) => compileListCall(expression, scope, out));
  }
  const children = childrenOf(expression);
  const looping = takeOutOfEach(children, scope);
  if (looping.size === 0) return undefined;
  if (expression.kind === 'case') return prepareCase(expression, looping, scope);
  const settles = shortCircuitOf(expression);
  if (!settles) {
    const evaluate = scope.given(looping, () => scope.compile(expression));
    return { prepare: inTurn([...looping.values()]), evaluate };
  }
  const parts = new Map(children.map((child) => [child, noted(child, looping, scope)]));
  const inOrder = [...parts.values()];
  return {
    *prepare(frame, run) {
      for (let i = 0; i < inOrder.length; i++) {
        const { prepare, note } = inOrder[i];
        if (prepare) yield* prepare(frame, run);
        if (settles(note(frame, run), i)) return;
      }
    },
    evaluate: scope.given(parts, () => scope.compile(expression)),
  };
}

/** Those of the expressions that have loops. */
export function takeOutOfEach(expressions: readonly Expression[], scope: Scope) {
  const looping = new Map<Expression, Prepared>();
  for (const expression of expressions) {
    const prepared = takeOutLoops(expression, scope);
    if (prepared) looping.set(expression, prepared);
  }
  return looping;
}

/** Whether the value of a child means that those after it must not be evaluated. */
function shortCircuitOf(parent: Expression): ((value: Value, at: number) => boolean) | undefined {
  if (parent.kind === 'mapProjection') return (value, at) => at === 0 && value === null;
  if (parent.kind === 'call' && parent.name === 'coalesce') return (value) => value !== null;
  if (parent.kind !== 'logical' || parent.operator === 'XOR') return undefined;
  const decisive = parent.operator === 'OR';
  return (value) => value === decisive;
}

/** A child whose value decides which loops run: `note` works it out once, and `evaluate` recalls it. */
function noted(child: Expression, looping: ReadonlyMap<Expression, Prepared>, scope: Scope) {
  const { prepare, evaluate }: Operand = looping.get(child) ?? { evaluate: scope.compile(child) };
  const slot = scope.compilation.newSlot();
  const note: Evaluator = (frame, run) => {
    frame[slot] = evaluate(frame, run);
    return frame[slot];
  };
  const recall: Evaluator = (frame) => frame[slot];
  return { prepare, note, evaluate: recall };
}

function prepareCase(
  expression: ExpressionOf<'case'>,
  looping: ReadonlyMap<Expression, Prepared>,
  scope: Scope,
): Prepared {
  const parts = new Map<Expression, Operand>(looping);
  const test = (child: Expression) => {
    const part = noted(child, looping, scope);
    parts.set(child, part);
    return part;
  };
  const subject = expression.subject && test(expression.subject);
  const branches = expression.branches.map(({ when, result }) => ({
    when: test(when),
    result: looping.get(result),
  }));
  const otherwise = expression.otherwise && looping.get(expression.otherwise);
  return {
    *prepare(frame, run) {
      if (subject?.prepare) yield* subject.prepare(frame, run);
      const wanted = subject ? subject.note(frame, run) : true;
      for (const { when, result } of branches) {
        if (when.prepare) yield* when.prepare(frame, run);
        if (!equals(wanted, when.note(frame, run))) continue;
        if (result) yield* result.prepare(frame, run);
        return;
      }
      if (otherwise) yield* otherwise.prepare(frame, run);
    },
    evaluate: scope.given(parts, () => scope.compile(expression)),
  };
}
