import type { OptionTable, OptionValues } from './options.ts';

/** Of every command that runs a user's queries. */
export const SESSION_OPTIONS = {
  strictLabels: {
    type: 'flag',
    default: true,
    description: 'Give no rows for a label that the graph has never had, instead of an error',
  },
  timeoutMs: {
    type: 'duration',
    min: 1,
    description: 'How long one statement may run; by default 30s',
  },
  maxMemoryBytes: {
    type: 'size',
    min: 1,
    description: 'How much one statement may hold; by default 512MiB',
  },
} as const satisfies OptionTable;

export type SessionOptions = Partial<OptionValues<typeof SESSION_OPTIONS>>;

export const AS_OF = {
  type: 'text',
  value: 'SEQ|TIME',
  description: 'Read what was known after this seq, or when the world clock stood at this time',
} as const;

export const QUERY_OPTIONS = {
  param: {
    type: 'text',
    value: 'NAME=VALUE',
    repeated: true,
    description: 'Bind $NAME; JSON keeps its type, and anything else is a string',
  },
  asOf: AS_OF,
  ...SESSION_OPTIONS,
} as const satisfies OptionTable;
