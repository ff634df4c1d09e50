import { fromJs, isMap, OrreryError, type Value, type ValueMap } from '../../core/index.ts';
import type { Procedure, ProcedureArgument, ProcedureContext } from '../../query/index.ts';

const ROWS_PER_STEP = 256;

interface Declaration<T> extends Omit<Procedure, 'run' | 'columns'> {
  readonly columns: readonly (keyof T & string)[];
  /** Arguments without a default are not null. Undefined in place of records only pauses. */
  records(args: readonly Value[], context: ProcedureContext): Iterable<readonly T[] | undefined>;
}

export function declare<T>({ records, ...procedure }: Declaration<T>): Procedure {
  const rowOf = (record: T) => procedure.columns.map((column) => fromJs(record[column]));
  return {
    ...procedure,
    *run(args, context) {
      const absent = procedure.arguments.find(
        (each, at) => !('default' in each) && args[at] === null,
      );
      if (absent) {
        const message = `${procedure.name} needs a value for ${absent.name}, not null`;
        throw new OrreryError('INVALID_ARGUMENT', message, { field: absent.name });
      }
      for (const chunk of records(args, context)) {
        if (!chunk?.length) yield [];
        for (let at = 0; chunk && at < chunk.length; at += ROWS_PER_STEP) {
          yield chunk.slice(at, at + ROWS_PER_STEP).map(rowOf);
        }
      }
    },
  };
}

export const text = (name: string): ProcedureArgument => ({ name, type: 'STRING' });
export const seq = (name: string): ProcedureArgument => ({ name, type: 'INTEGER' });
export const optionalSeq = (name: string): ProcedureArgument => ({ ...seq(name), default: null });
export const optionalMap = (name: string): ProcedureArgument => ({
  name,
  type: 'MAP',
  default: null,
});

export const seqOf = (value: Value) => (value === null ? undefined : Number(value));
export const mapOf = (value: Value): ValueMap => (isMap(value) ? value : new Map());
