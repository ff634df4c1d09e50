import type { Value } from '../../src/core/index.ts';
import type { Procedure, ProcedureType } from '../../src/query/index.ts';
import { canonical, readCell } from './notation.ts';

function fieldsOf(list: string) {
  return [...list.matchAll(/(\w+)\s*::\s*(\w+)/g)].map(([, name, type]) => ({
    name,
    type: type as ProcedureType,
  }));
}

/** From `name(in :: INTEGER?) :: (out :: STRING?)` and a table of inputs beside their outputs. */
export function procedureOf(signature: string, table: readonly string[][]): Procedure {
  const [, name, inputs, outputs] = /^(.+?)\((.*?)\)\s*::(.*)$/.exec(signature) ?? [];
  const declared = fieldsOf(inputs);
  const columns = fieldsOf(outputs).map((field) => field.name);
  const rows = table.slice(1).map((row) => row.map(readCell) as Value[]);
  return {
    name,
    description: 'Looks its arguments up in a table.',
    arguments: declared,
    columns,
    run: (args) => [
      rows
        .filter((row) => canonical(row.slice(0, declared.length)) === canonical(args))
        .map((row) => row.slice(declared.length)),
    ],
  };
}
