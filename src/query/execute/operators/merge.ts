import { equals, formatValue, OrreryError, type Value } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { passOf, pipeline, ROW, type Stage } from '../pipeline.ts';
import { copySlots, readSlots, type Scope, writeSlots } from '../scope.ts';

/** For each element of a match that is set aside. */
const MATCH_BYTES = 96;

/** Null and NaN equal nothing, so a MERGE on one would create a duplicate each time it ran. */
export function mergeKey({ name, key, expression }: OperatorOf<'mergeKey'>, scope: Scope): Stage {
  const { compilation } = scope;
  const evaluate = scope.compile(expression);
  const slot = scope.bind(name);
  return {
    pass(frame, run) {
      const value = evaluate(frame, run);
      frame[slot] = value;
      if (typeof value === 'string' || equals(value, value)) return true;
      const message = `MERGE cannot match on \`${key}\` being ${formatValue(value)}`;
      const error = new OrreryError('INVALID_ARGUMENT', message, {
        field: key,
        suggestion: 'Merge on the keys that are always there, and SET the other properties.',
        kind: { type: 'SemanticError', detail: 'MergeReadOwnWrites' },
      });
      throw compilation.locate(error, expression);
    },
  };
}

export function merge(operator: OperatorOf<'merge'>, scope: Scope): Stage {
  const [matching, creating] = [scope.child(), scope.child()];
  const matches = pipeline(matching.stages(operator.match));
  const create = passOf(creating.stages(operator.create));
  const variables = matching.changedFrom(scope);
  const created = variables.map((name) => creating.slot(name));
  const slots = variables.map((name) => scope.bind(name, matching.slot(name)));
  const onMatch = passOf(scope.stages(operator.onMatch));
  return {
    rows: (emit) =>
      function* (frame, run) {
        // All are found before any is changed, and all changed before any goes on.
        const found: Value[][] = [];
        for (const signal of matches(frame, run)) {
          if (signal !== ROW) yield signal;
          else run.requireRoom(found.push(readSlots(frame, slots)) * slots.length * MATCH_BYTES);
        }
        if (found.length === 0) {
          create(frame, run);
          copySlots(frame, created, slots);
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
        for (const match of found) {
          writeSlots(frame, slots, match);
          onMatch(frame, run);
        }
        for (const match of found) {
          writeSlots(frame, slots, match);
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}
