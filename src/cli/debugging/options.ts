import { formatName, OrreryError } from '../../core/index.ts';
import type { Database } from '../../database/index.ts';
import type { Argument } from '../command.ts';
import { readMoment } from '../moment.ts';
import type { OptionTable, OptionValues } from '../options.ts';
import { namesFrom } from '../overview.ts';
import { AS_OF } from '../query-options.ts';

export const ENTITY_ARGUMENTS: readonly Argument[] = [
  { name: 'LABEL', description: "The entity's label" },
  { name: 'ID', description: "The entity's id" },
];

/** Refuses a label that the graph lacks and has in another case, as `person` for `Person`. */
export function checkLabel(database: Database, label: string): void {
  const labels = namesFrom(database, 'CALL db.labels()');
  const meant = labels.find((known) => known.toLowerCase() === label.toLowerCase());
  if (meant === undefined || labels.includes(label)) return;
  const { warnings } = database.query(`MATCH (n:${formatName(label)}) RETURN n LIMIT 1`);
  if (warnings.length === 0) return;
  const suggestion = `Did you mean ${meant}?`;
  throw new OrreryError('UNKNOWN_LABEL', `This graph has never had the label ${label}`, {
    suggestion,
  });
}

export const RANGE_OPTIONS = {
  from: { ...AS_OF, description: 'Start here; else at the oldest seq retained' },
  until: { ...AS_OF, description: 'End here; else at the present' },
} as const satisfies OptionTable;

export function rangeOf(database: Database, { from, until }: OptionValues<typeof RANGE_OPTIONS>) {
  return {
    fromSeq: readMoment(database, from, '--from'),
    toSeq: readMoment(database, until, '--until'),
  };
}

export const PROPERTY = { type: 'text', value: 'KEY,…', repeated: true } as const;

/** A name that is `known` may hold a comma. */
export function keysIn(lists: readonly string[], known: ReadonlySet<string>): string[] {
  return lists.flatMap((list) => (known.has(list) ? [list] : list.split(',')));
}

export const INTO = {
  type: 'text',
  value: 'DIR',
  required: true,
  description: 'The directory to write, which must be empty or missing',
} as const;
