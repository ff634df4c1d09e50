import type { Argument, Command } from './command.ts';
import { flagName, flagNames, type Option, type OptionTable } from './options.ts';
import { alignPairs } from './output.ts';
import { GLOBAL_OPTIONS } from './settings.ts';

const PLACEHOLDERS = { text: 'TEXT', integer: 'N', number: 'N', duration: 'TIME', size: 'SIZE' };

/** How an option is typed, without its value. */
export function optionSpelling(key: string, option: Option): string {
  return `--${option.default === true ? 'no-' : ''}${flagName(key, option)}`;
}

/** Each option as it is typed, and what it does. */
export function describeOptions(table: OptionTable): [usage: string, description: string][] {
  return Object.entries(table).map(([key, option]) => {
    const short = option.short ? `-${option.short}, ` : '';
    if (option.type === 'flag') return [short + optionSpelling(key, option), option.description];
    const value = option.value ?? option.choices?.join('|') ?? PLACEHOLDERS[option.type];
    const notes = [
      option.required && 'required',
      option.repeated && 'repeatable',
      option.default !== undefined && `default: ${option.default}`,
      option.bareUnit && `also --${flagNames(key, option)[1]} N`,
    ].filter(Boolean);
    const description = option.description + (notes.length > 0 ? ` (${notes.join(', ')})` : '');
    return [`${short}${optionSpelling(key, option)} ${value}`, description];
  });
}

function argumentUsage({ name, choices, optional, repeated }: Argument): string {
  const word = (choices?.join('|') ?? name) + (repeated ? '...' : '');
  return optional ? `[${word}]` : word;
}

export function usageLine(name: string, command: Command): string {
  return ['orrery', name, ...(command.arguments ?? []).map(argumentUsage), '[options]']
    .filter(Boolean)
    .join(' ');
}

function section(title: string, pairs: readonly [string, string][]): string | undefined {
  return pairs.length > 0 ? `${title}:\n${alignPairs(pairs, '  ')}` : undefined;
}

/** The help of one command, or with `commands` that of the whole program. */
export function helpText(
  name: string,
  summary: string,
  command: Command,
  commands: Readonly<Record<string, string>> = {},
): string {
  const own = command.options ?? {};
  const global = Object.entries(GLOBAL_OPTIONS).filter(([key]) => !(key in own));
  const args = name === '' ? [] : (command.arguments ?? []);
  return [
    `${summary}.`,
    `Usage: ${usageLine(name, command)}`,
    command.details,
    section('Commands', Object.entries(commands)),
    section(
      'Arguments',
      args.map((argument) => [argument.name, argument.description]),
    ),
    section('Options', describeOptions(own)),
    section('Global options', describeOptions(Object.fromEntries(global))),
    `Examples:\n${command.examples.map((example) => `  ${example}`).join('\n')}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
