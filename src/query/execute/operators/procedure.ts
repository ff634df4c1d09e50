import { float, numberOf, typeName, type Value } from '../../../core/index.ts';
import { typeError } from '../../functions/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import type { ProcedureArgument, ProcedureContext } from '../../procedures/procedure.ts';
import { DECLARED_NAMES } from '../expressions/types.ts';
import { PAUSE, type Stage } from '../pipeline.ts';
import type { Run } from '../run.ts';
import type { Scope } from '../scope.ts';

function conform(value: Value, { name, type }: ProcedureArgument, procedure: string): Value {
  if (value === null || type === 'ANY' || type === DECLARED_NAMES[typeName(value)]) return value;
  const number = numberOf(value);
  if (number !== undefined && type === 'NUMBER') return value;
  if (number !== undefined && type === 'FLOAT') return float(number);
  throw typeError(`${procedure} takes ${type} for \`${name}\`, not ${typeName(value)}`);
}

export function procedure(operator: OperatorOf<'procedure'>, scope: Scope): Stage {
  const { compilation, canPause, graph: graphOf } = scope;
  const definition = compilation.procedure(operator.name);
  const note = compilation.noter();
  const args = operator.args.map((arg) => scope.compile(arg));
  const yields = operator.yields.map(({ column, variable }) => ({
    column: definition.columns.indexOf(column),
    slot: scope.bind(variable),
  }));
  const contextOf = (run: Run): ProcedureContext => {
    const { context } = run;
    const { writer, parameters, limits, strictLabels } = context;
    return {
      ...{ writer, parameters, limits, strictLabels, note },
      get nowMs() {
        return context.nowMs;
      },
      graph: graphOf(run),
      canAwait: context.canAwait && canPause,
      at: (moment) => context.at(moment),
      warn: (text) => context.warn(text),
      viewRows: (name) => context.viewRows(name),
    };
  };
  return {
    rows: (emit) =>
      function* (frame, run) {
        const values = definition.arguments.map((argument, i) =>
          i < args.length
            ? conform(args[i](frame, run), argument, definition.name)
            : (argument.default ?? null),
        );
        run.mayHaveDeleted ||= operator.writes;
        for (const step of definition.run(values, contextOf(run))) {
          if (step instanceof Promise) {
            yield step;
            continue;
          }
          run.checkClock();
          if (run.due) yield PAUSE;
          for (const row of definition.columns.length > 0 ? step : []) {
            for (const { column, slot } of yields) frame[slot] = row[column];
            const signal = emit(frame, run);
            if (signal) yield signal;
          }
        }
        const signal = definition.columns.length === 0 && emit(frame, run);
        if (signal) yield signal;
      },
  };
}
