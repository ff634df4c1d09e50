import type { Argument } from '../command.ts';
import { type OptionTable, readOption } from '../options.ts';
import { AS_OF } from '../query-options.ts';

export const ENTITY_ARGUMENTS: readonly Argument[] = [
  { name: 'LABEL', description: "The entity's label" },
  { name: 'ID', description: "The entity's id" },
];

export const RANGE_OPTIONS = {
  fromSeq: { ...AS_OF, description: 'Start at this seq; else the oldest retained' },
  toSeq: { ...AS_OF, description: 'End at this seq; else the present' },
} as const satisfies OptionTable;

export const INTO = {
  type: 'text',
  value: 'DIR',
  required: true,
  description: 'The directory to write, which must be empty or missing',
} as const;

export function readSeq(word: string | undefined, name: string): number | undefined {
  return word === undefined ? undefined : Number(readOption(AS_OF, word, name));
}
