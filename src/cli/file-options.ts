import { FLAT_FIELDS, TIME_UNITS } from '../core/index.ts';
import { FILE_FORMATS, type FileOptions, type TableOptions } from '../ingest/index.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';

const DELIMITER_WORDS: Readonly<Record<string, string>> = {
  tab: '\t',
  '\\t': '\t',
  space: ' ',
  comma: ',',
  semicolon: ';',
  pipe: '|',
};

/** How any file becomes rows. */
export const TABLE_OPTIONS = {
  map: {
    type: 'text',
    value: 'OURS=THEIRS,…',
    repeated: true,
    description: 'Take a field, or a renamed property, from a column',
  },
  columns: {
    type: 'text',
    value: 'NAME,…',
    description: 'Name the columns of a file without a header; - and any surplus are skipped',
  },
  skipColumns: {
    type: 'text',
    value: 'COLUMN,…',
    repeated: true,
    description: 'Leave columns out',
  },
  textColumns: {
    type: 'text',
    value: 'COLUMN,…',
    repeated: true,
    description: 'Keep these as text, though they look like numbers',
  },
  unwind: {
    type: 'text',
    value: 'KEY',
    description: 'In JSON, make a row of each object in this list, beside the other keys',
  },
  delimiter: {
    type: 'text',
    value: 'CHAR',
    description: 'What separates cells: one character, tab or space (default: recognised)',
  },
  decimal: {
    type: 'text',
    choices: ['point', 'comma'],
    description: 'The decimal mark (default: recognised)',
  },
  encoding: {
    type: 'text',
    value: 'NAME',
    description: 'The encoding of text that is not Unicode or Windows-1252',
  },
  maxLineBytes: { type: 'size', default: '1MiB', min: 1, description: 'Refuse a longer line' },
  dryRun: { type: 'flag', description: 'Show how the first rows would be read, and store nothing' },
} as const satisfies OptionTable;

/** How a file becomes observations, for `ingest` and `produce`. */
export const FILE_OPTIONS = {
  format: {
    type: 'text',
    choices: FILE_FORMATS,
    description: 'The format of the files; csv is any delimited text (default: recognised)',
  },
  ...TABLE_OPTIONS,
  id: { type: 'text', value: 'ID', description: 'The id of every row' },
  label: { type: 'text', value: 'LABEL', description: 'The label of every row' },
  source: { type: 'text', value: 'NAME', description: 'The source of every row (default: file)' },
  fps: { type: 'number', min: 1e-6, description: 'Read time as a frame number, at this rate' },
  timeUnit: {
    type: 'text',
    choices: TIME_UNITS,
    description: 'The unit of epoch numbers (default: by their size)',
  },
  timezone: {
    type: 'text',
    value: 'ZONE',
    description: 'The zone of times that have none, such as Europe/Paris (default: UTC)',
  },
  dateOrder: {
    type: 'text',
    choices: ['dmy', 'mdy', 'ymd'],
    description: 'How to read a date such as 03/04/2026',
  },
  confidenceScale: {
    type: 'number',
    min: 1e-6,
    description: 'The confidence that means certain: 100 for percentages',
  },
  rosTopic: {
    type: 'text',
    value: 'TOPIC,…',
    repeated: true,
    description: 'Take only these topics from a ROS bag',
  },
} as const satisfies OptionTable;

const itemsOf = (list: string) => list.split(',').map((item) => item.trim());

/** Our own fields are known in any case, as they are in a header. */
function ourName(name: string): string {
  return FLAT_FIELDS.find((field) => field === name.toLowerCase()) ?? name;
}

function mapOf(lists: readonly string[]): Record<string, string> {
  const pairs = new Map<string, string>();
  // A comma starts a new pair only before `name=`, so that a column's name may hold one.
  for (const pair of lists.flatMap((list) => list.split(/,(?=[^,=]*=)/))) {
    const [, ours, theirs] = /^\s*([^=]*[^=\s])\s*=\s*(.*\S)\s*$/.exec(pair) ?? [];
    if (ours === undefined) {
      const suggestion = 'Write it like --map id=player,time=frame.';
      throw invalidOption('--map', `--map needs OURS=THEIRS, not '${pair}'`, suggestion);
    }
    if (pairs.has(ourName(ours))) throw invalidOption('--map', `--map gives ${ours} twice`);
    pairs.set(ourName(ours), theirs);
  }
  return Object.fromEntries(pairs);
}

function delimiterOf(text: string | undefined): string | undefined {
  if (text === undefined || /^[\t !#-/:-~]$/.test(text)) return text;
  if (Object.hasOwn(DELIMITER_WORDS, text)) return DELIMITER_WORDS[text];
  const message = `--delimiter must be one ASCII character, tab or space, not '${text}'`;
  throw invalidOption('--delimiter', message);
}

export function tableOptionsOf(flags: OptionValues<typeof TABLE_OPTIONS>): TableOptions {
  const { unwind, decimal, encoding, maxLineBytes } = flags;
  return {
    map: mapOf(flags.map),
    columns: flags.columns === undefined ? undefined : itemsOf(flags.columns),
    skipColumns: flags.skipColumns.flatMap(itemsOf),
    textColumns: flags.textColumns.flatMap(itemsOf),
    delimiter: delimiterOf(flags.delimiter),
    ...{ unwind, decimal, encoding, maxLineBytes },
  };
}

export function fileOptionsOf(flags: OptionValues<typeof FILE_OPTIONS>): FileOptions {
  const { format, id, label, source, fps, timeUnit, timezone, dateOrder, confidenceScale } = flags;
  if (fps !== undefined && timeUnit !== undefined) {
    throw invalidOption(
      '--fps',
      '--fps and --time-unit contradict each other',
      'Give one of them.',
    );
  }
  for (const [name, text] of Object.entries({ id, label, source })) {
    if (text === '') throw invalidOption(`--${name}`, `--${name} must not be empty`);
  }
  return {
    ...tableOptionsOf(flags),
    ...{ format, id, label, source, fps, timeUnit, timezone, dateOrder, confidenceScale },
    rosTopics: flags.rosTopic.flatMap(itemsOf),
  };
}
