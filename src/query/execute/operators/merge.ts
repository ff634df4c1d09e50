import { equals, formatValue, OrreryError, type Value } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { type Loop, PAUSE, ROW, type Stage, segmentsOf, signalsOf } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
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
  const [match] = segmentsOf(matching.stages(operator.match));
  const creation = creating.stages(operator.create);
  const variables = matching.changedFrom(scope);
  const created = variables.map((name) => creating.slot(name));
  const slots = variables.map((name) => scope.bind(name, matching.slot(name)));
  const onMatch = scope.stages(operator.onMatch);
  const [change] = segmentsOf(onMatch, () => undefined);
  return {
    rows(emit) {
      const [changeOne] = segmentsOf(onMatch, emit);
      const [createOne] = segmentsOf(creation, (frame, run) => {
        copySlots(frame, created, slots);
        return emit(frame, run);
      });
      // All matches are found before any is changed, and all are changed before any goes on.
      function* searchOn(search: Loop, frame: Frame, run: Run): Loop {
        const found: Value[][] = [];
        for (const signal of signalsOf(search, run)) {
          if (signal !== ROW) yield signal;
          else run.requireRoom(found.push(readSlots(frame, slots)) * slots.length * MATCH_BYTES);
          if (run.due) yield PAUSE;
        }
        const signal = found.length === 0 && createOne(frame, run);
        if (signal) yield signal;
        for (const row of found) {
          writeSlots(frame, slots, row);
          const signal = change(frame, run) ?? (run.tick() && PAUSE);
          if (signal) yield signal;
        }
        for (const row of found) {
          writeSlots(frame, slots, row);
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      }
      return (frame, run) => {
        const outcome = match(frame, run);
        if (typeof outcome === 'object') return searchOn(outcome, frame, run);
        return outcome === ROW ? changeOne(frame, run) : createOne(frame, run);
      };
    },
  };
}
