import { formatName, OrreryError } from '../../core/index.ts';
import type { Database } from '../../database/index.ts';
import type { Argument } from '../command.ts';
import { type OptionTable, readOption } from '../options.ts';
import { namesFrom } from '../overview.ts';
import { SEQ } from '../query-options.ts';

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
  fromSeq: { ...SEQ, description: 'Start at this seq; else the oldest retained' },
  toSeq: { ...SEQ, description: 'End at this seq; else the present' },
} as const satisfies OptionTable;

export const INTO = {
  type: 'text',
  value: 'DIR',
  required: true,
  description: 'The directory to write, which must be empty or missing',
} as const;

export function readSeq(word: string | undefined, name: string): number | undefined {
  return word === undefined ? undefined : Number(readOption(SEQ, word, name));
}
