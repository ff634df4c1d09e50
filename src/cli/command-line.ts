import type { Argument } from './command.ts';
import { flagName, flagNames, invalidOption, type Option, type OptionTable } from './options.ts';
import { didYouMean } from './spelling.ts';

export interface CommandLine {
  readonly args: readonly string[];
  /** The texts given for each flag, by its name without dashes. */
  readonly flags: ReadonlyMap<string, readonly string[]>;
}

/** `-` is stdin, `-5` a number, and `-- a comment` a query. */
function isFlag(word: string): boolean {
  return /^--?[A-Za-z][\w-]*(=|$)/.test(word);
}

function spellings(table: OptionTable): Map<string, [flag: string, option: Option]> {
  const known = new Map<string, [string, Option]>();
  for (const [key, option] of Object.entries(table)) {
    for (const flag of flagNames(key, option)) known.set(`--${flag}`, [flag, option]);
    if (option.short) known.set(`-${option.short}`, [flagName(key, option), option]);
  }
  return known;
}

/** Where the command's name is: the first word that is neither a known option nor its value. */
export function indexOfCommand(words: readonly string[], table: OptionTable): number {
  const known = spellings(table);
  for (let index = 0; index < words.length; index++) {
    if (!isFlag(words[index])) return index;
    const [spelling, inline] = words[index].split('=');
    const option = (known.get(spelling) ?? known.get(spelling.replace('--no-', '--')))?.[1];
    if (!option) break;
    if (option.type !== 'flag' && inline === undefined) index++;
  }
  return -1;
}

/** Separates flags from arguments. They may come in any order; `--` ends the flags. */
export function splitCommandLine(words: readonly string[], table: OptionTable): CommandLine {
  const known = spellings(table);
  const args: string[] = [];
  const flags = new Map<string, string[]>();
  const add = (flag: string, text: string) => flags.set(flag, [...(flags.get(flag) ?? []), text]);

  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (word === '--') return { args: args.concat(words.slice(index + 1)), flags };
    if (!isFlag(word)) {
      args.push(word);
      continue;
    }
    const [spelling] = word.split('=', 1);
    const [flag, option] = known.get(spelling) ?? [];
    const [negatedFlag, negated] = known.get(word.replace('--no-', '--')) ?? [];
    if (flag && option) {
      if (spelling !== word) add(flag, word.slice(spelling.length + 1));
      else if (option.type === 'flag') add(flag, 'true');
      else if (index + 1 < words.length && !isFlag(words[index + 1])) add(flag, words[++index]);
      else throw invalidOption(spelling, `${spelling} needs a value`);
    } else if (negatedFlag && negated?.type === 'flag') {
      add(negatedFlag, 'false');
    } else {
      throw invalidOption(
        spelling,
        `Unknown option ${spelling}`,
        didYouMean(spelling, known.keys()),
      );
    }
  }
  return { args, flags };
}

export function checkArguments(args: readonly string[], declared: readonly Argument[]): void {
  for (const [index, { name, optional, choices }] of declared.entries()) {
    const word = args.at(index);
    const among = choices && `Choose from ${choices.join(', ')}.`;
    if (word === undefined) {
      const wanted = declared.filter((each) => !each.optional).map((each) => each.name);
      const usage = `Give ${wanted.join(' and then ')}; --help has examples.`;
      if (!optional) throw invalidOption(name, `${name} is missing`, among ?? usage);
    } else if (choices && !choices.includes(word)) {
      const message = `Expected ${choices.join(' or ')}, but found '${word}'`;
      throw invalidOption(name, message, didYouMean(word, choices) ?? among);
    }
  }
  if (args.length > declared.length && !declared.at(-1)?.repeated) {
    const advice = 'Put quotes around an argument that has spaces; --help shows the arguments.';
    throw invalidOption('arguments', `Unexpected argument '${args[declared.length]}'`, advice);
  }
}
