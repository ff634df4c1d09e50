import type { Command } from './command.ts';
import { optionSpelling } from './help.ts';
import type { OptionTable } from './options.ts';
import { GLOBAL_OPTIONS } from './settings.ts';

/** The commands by name; the program without a command is under the empty name. */
type Commands = ReadonlyMap<string, Command>;

function flagsOf(command: Command) {
  const table: OptionTable = { ...GLOBAL_OPTIONS, ...command.options };
  return Object.entries(table).map(([key, option]) => ({
    ...option,
    spelling: optionSpelling(key, option),
  }));
}

function namesOf(commands: Commands): string[] {
  return [...commands.keys()].filter(Boolean);
}

function wordsAfter(name: string, commands: Commands): readonly string[] {
  return name === '' ? namesOf(commands) : (commands.get(name)?.arguments?.[0]?.choices ?? []);
}

function bash(commands: Commands): string {
  const afterFlag: string[] = [];
  const elsewhere: string[] = [];
  for (const [name, command] of commands) {
    const flags = flagsOf(command);
    for (const { spelling, choices } of flags) {
      if (choices) afterFlag.push(`    ${name}:${spelling}) offer='${choices.join(' ')}' ;;`);
    }
    const valued = flags.filter(({ type, choices }) => type !== 'flag' && !choices);
    afterFlag.push(`    ${valued.map(({ spelling }) => `${name}:${spelling}`).join('|')}) ;;`);
    const offer = [...wordsAfter(name, commands), ...flags.map(({ spelling }) => spelling)];
    elsewhere.push(`    ${name}:*) offer='${offer.join(' ')} --help' ;;`);
  }
  return `_orrery() {
  local word name= offer= current="\${COMP_WORDS[COMP_CWORD]}"
  for word in "\${COMP_WORDS[@]:1:$((COMP_CWORD - 1))}"; do
    case "$word" in ${namesOf(commands).join('|')}) name=$word; break ;; esac
  done
  case "$name:\${COMP_WORDS[COMP_CWORD - 1]}" in
${[...afterFlag, ...elsewhere].join('\n')}
  esac
  COMPREPLY=($(compgen -W "$offer" -- "$current"))
}
complete -o default -F _orrery orrery`;
}

function zsh(commands: Commands): string {
  return `(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
autoload -Uz bashcompinit && bashcompinit
${bash(commands)}`;
}

function fish(commands: Commands): string {
  const quote = (text: string) => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const seen = (names: string) => `__fish_seen_subcommand_from ${names}`;
  return [...commands]
    .flatMap(([name, command]) => {
      const when = name === '' ? `not ${seen(namesOf(commands).join(' '))}` : seen(name);
      const rule = `complete -c orrery -n ${quote(when)}`;
      const words = wordsAfter(name, commands);
      const flags = flagsOf(command).map(({ spelling, type, choices, description }) => {
        const value = choices ? ` -xa ${quote(choices.join(' '))}` : type === 'flag' ? '' : ' -r';
        return `${rule} -l ${spelling.slice(2)}${value} -d ${quote(description)}`;
      });
      return words.length > 0 ? [`${rule} -fa ${quote(words.join(' '))}`, ...flags] : flags;
    })
    .join('\n');
}

/** For each shell, what writes its completion script. */
export const COMPLETION_SCRIPTS = { bash, zsh, fish };
