import { formatValue } from '../../core/index.ts';
import { allAggregates, allFunctions, formatSignature } from '../functions/index.ts';
import { ALGORITHM_PROCEDURES } from './algorithms/index.ts';
import { CONTENT_PROCEDURES } from './contents.ts';
import { byName, DEFINITION_PROCEDURES } from './definitions.ts';
import type { Procedure } from './procedure.ts';
import { SEARCH_PROCEDURES } from './search/index.ts';

export function formatProcedure({ name, arguments: args, columns }: Procedure): string {
  const inputs = args.map((each) => {
    const fallback = each.default === undefined ? '' : ` = ${formatValue(each.default)}`;
    return `${each.name}${fallback} :: ${each.type}`;
  });
  return `${name}(${inputs.join(', ')})${columns.length > 0 ? ` :: (${columns.join(', ')})` : ''}`;
}

/** The procedures that need only a graph. `table` is what `db.procedures` lists. */
export function builtInProcedures(table: ReadonlyMap<string, Procedure>): Procedure[] {
  return [
    ...CONTENT_PROCEDURES,
    ...DEFINITION_PROCEDURES,
    ...ALGORITHM_PROCEDURES,
    ...SEARCH_PROCEDURES,
    {
      name: 'db.procedures',
      description: 'The procedures.',
      arguments: [],
      columns: ['name', 'signature', 'description', 'mode'],
      run: () => [
        byName(table.values()).map((each) => [
          each.name,
          formatProcedure(each),
          each.description,
          each.writes ? 'WRITE' : 'READ',
        ]),
      ],
    },
    {
      name: 'db.functions',
      description: 'The functions and aggregates.',
      arguments: [],
      columns: ['name', 'signature', 'description', 'aggregating'],
      run: () => [
        byName([...allFunctions(), ...allAggregates()]).map((each) => [
          each.name,
          formatSignature(each),
          each.description,
          'start' in each,
        ]),
      ],
    },
  ];
}
