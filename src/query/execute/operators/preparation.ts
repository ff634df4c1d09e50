import type { Expression, SetItem } from '../../parse/index.ts';
import type { Operator } from '../../plan/index.ts';
import { inTurn, takeOutOfEach } from '../expressions/loops.ts';
import {
  type Emit,
  type Loop,
  PAUSE,
  type Preparation,
  type Signal,
  type Stage,
} from '../pipeline.ts';
import type { Scope } from '../scope.ts';

function expressionsOfItem(item: SetItem): Expression[] {
  if (item.kind === 'labels') return [item.subject];
  return item.kind === 'property'
    ? [item.subject, item.key, item.value]
    : [item.subject, item.value];
}

/** Those that the operator evaluates once for each row that comes in. */
function expressionsOf(operator: Operator): readonly (Expression | undefined)[] {
  switch (operator.kind) {
    case 'seek':
      return operator.values;
    case 'seekId':
      return [operator.value];
    case 'asOf':
      return [operator.moment.seq, operator.moment.time];
    case 'unwind':
      return [operator.list];
    case 'procedure':
      return operator.args;
    case 'filter':
      return [operator.condition];
    case 'project':
      return operator.items.map(({ expression }) => expression);
    case 'aggregate':
      return [
        ...operator.keys.map(({ expression }) => expression),
        ...operator.aggregates.flatMap(({ call }) => call.args),
      ];
    case 'sort':
      return operator.by.map(({ expression }) => expression);
    case 'createNode':
    case 'createRelationship':
      return [operator.properties];
    case 'mergeKey':
      return [operator.expression];
    case 'set':
      return expressionsOfItem(operator.item);
    case 'delete':
      return [operator.target];
    default:
      return [];
  }
}

/** Carries on with loops that have come to `first`, and then with the row. */
function* finish(
  first: Signal,
  loops: ReturnType<Preparation>,
  then: () => ReturnType<Emit>,
): Loop {
  try {
    yield PAUSE;
    yield first;
    yield* loops;
  } finally {
    loops.return();
  }
  const signal = then();
  if (signal) yield signal;
}

/** Compiles an operator, and before it a stage that runs the loops of its expressions. */
export function withLoopsAhead(
  operator: Operator,
  scope: Scope,
  compile: () => readonly Stage[],
): readonly Stage[] {
  if (!scope.canPause) return compile();
  const expressions = expressionsOf(operator).filter((each) => each !== undefined);
  const looping = takeOutOfEach(expressions, scope);
  if (looping.size === 0) return compile();
  const prepare = inTurn([...looping.values()]);
  // A SET on null does nothing, so its value must not fail either.
  const subject = operator.kind === 'set' ? operator.item.subject : undefined;
  const target = subject?.kind === 'variable' ? scope.slot(subject.name) : undefined;
  const ahead: Stage = {
    rows: (emit) => (frame, run) => {
      if (target !== undefined && frame[target] === null) return emit(frame, run);
      // Most loops end without a pause, and then the row goes straight on.
      const loops = prepare(frame, run);
      const first = loops.next();
      if (first.done) return emit(frame, run);
      const rest = finish(first.value, loops, () => emit(frame, run));
      // Entered now, since a generator that is abandoned before it starts runs no `finally`.
      rest.next();
      return rest;
    },
  };
  return [ahead, ...scope.given(looping, compile)];
}
