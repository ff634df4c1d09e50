import { OrreryError, parseBytes, parseDurationMs } from '../core/index.ts';

const BARE_UNITS = { ms: 'ms', secs: 's', bytes: 'B' };

export interface Option {
  /** A `duration` is read from `30s` into milliseconds, and a `size` from `64MiB` into bytes. */
  readonly type: 'flag' | 'text' | 'integer' | 'number' | 'duration' | 'size';
  readonly description: string;
  /** What help calls the value, such as `HOST:PORT`. */
  readonly value?: string;
  readonly short?: string;
  readonly choices?: readonly string[];
  /** As it would be typed, such as `'30s'`. A flag that is on by default is shown as `--no-…`. */
  readonly default?: string | number | boolean;
  readonly required?: boolean;
  /** May be given several times; the value is a list, possibly empty. */
  readonly repeated?: boolean;
  readonly min?: number;
  readonly max?: number;
  /** ArcFlow ends this flag with a unit and takes a bare number, as in `--max-line-bytes 4096`. */
  readonly bareUnit?: keyof typeof BARE_UNITS;
  /** Never taken from a variable or a file. */
  readonly flagOnly?: boolean;
}

/**
 * Keys are camelCase and give the flags: `untilEnd` is `--until-end`. The unit that ends the key of
 * a duration or size is left out: `halfLifeMs` is `--half-life`, `maxLineBytes` is `--max-line`.
 */
export type OptionTable = Readonly<Record<string, Option>>;

type Scalar<O extends Option> = O extends { choices: readonly (infer Choice)[] }
  ? Choice
  : O['type'] extends 'text'
    ? string
    : number;

type ValueOf<O extends Option> = O['type'] extends 'flag'
  ? boolean
  : O extends { repeated: true }
    ? readonly Scalar<O>[]
    : O extends { required: true } | { default: string | number }
      ? Scalar<O>
      : Scalar<O> | undefined;

export type OptionValues<Table extends OptionTable> = {
  readonly [Key in keyof Table]: ValueOf<Table[Key]>;
};

/** The flag without its dashes. */
export function flagName(key: string, { type }: Option): string {
  const unit = type === 'duration' ? /Ms$/ : type === 'size' ? /Bytes$/ : '';
  return key.replace(unit, '').replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** The flag, and then ArcFlow's for the same option if there is one. */
export function flagNames(key: string, option: Option): string[] {
  const flag = flagName(key, option);
  return option.bareUnit ? [flag, `${flag}-${option.bareUnit}`] : [flag];
}

export function invalidOption(field: string, message: string, suggestion?: string): OrreryError {
  return new OrreryError('INVALID_OPTION', message, { field, suggestion });
}

/** Reads one value. `field` says where the text came from: a flag, a variable or a file's key. */
export function readOption(option: Option, text: string, field: string): string | number | boolean {
  const refuse = (wanted: string): never => {
    throw invalidOption(field, `${field} must be ${wanted}, not '${text}'`);
  };
  const inRange = (value: number, unit = ''): number => {
    if (option.min !== undefined && value < option.min) refuse(`at least ${option.min}${unit}`);
    if (option.max !== undefined && value > option.max) refuse(`at most ${option.max}${unit}`);
    return value;
  };
  switch (option.type) {
    case 'flag':
      if (/^(1|true|yes|on)$/i.test(text)) return true;
      return /^(0|false|no|off)$/i.test(text) ? false : refuse('true or false');
    case 'text':
      if (option.choices?.includes(text) === false) refuse(`one of ${option.choices.join(', ')}`);
      return text;
    case 'integer':
      return /^-?\d+$/.test(text) && Number.isSafeInteger(Number(text))
        ? inRange(Number(text))
        : refuse('a whole number');
    case 'number':
      return text.trim() !== '' && Number.isFinite(Number(text))
        ? inRange(Number(text))
        : refuse('a number');
    case 'duration':
      return inRange(parseDurationMs(text, field), 'ms');
    case 'size':
      return inRange(parseBytes(text, field), 'B');
  }
}

/** Text found for an option, and where. */
export interface Given {
  readonly texts: readonly string[];
  readonly field: string;
}

/** Looks an option up by its flag name. */
export type OptionSource = (flag: string) => Given | undefined;

function lookUp(key: string, option: Option, source: OptionSource): Given | undefined {
  const [flag, bareFlag] = flagNames(key, option);
  const given = source(flag);
  if (given || option.bareUnit === undefined) return given;
  const bare = source(bareFlag);
  const unit = BARE_UNITS[option.bareUnit];
  return bare && { ...bare, texts: bare.texts.map((text) => text.replace(/\d$/, `$&${unit}`)) };
}

/** Gives each option its value from the first source that has one. The flags come first. */
export function resolveOptions<Table extends OptionTable>(
  table: Table,
  sources: readonly OptionSource[],
): OptionValues<Table> {
  const values: Record<string, unknown> = {};
  for (const [key, option] of Object.entries(table)) {
    const flag = flagName(key, option);
    let given: Given | undefined;
    for (const source of option.flagOnly ? sources.slice(0, 1) : sources) {
      given ??= lookUp(key, option, source);
    }
    if (!given && option.required) throw invalidOption(`--${flag}`, `--${flag} is required`);
    const { texts, field } = given ?? {
      texts: option.default === undefined ? [] : [String(option.default)],
      field: `--${flag}`,
    };
    const read = texts.map((text) => readOption(option, text, field));
    const absent = option.type === 'flag' ? false : undefined;
    values[key] = option.repeated ? read : (read.at(-1) ?? absent);
  }
  return values as OptionValues<Table>;
}
