import { formatName } from '../../core/index.ts';
import { KEYWORDS } from '../../query/index.ts';

export type NameKind = 'commands' | 'labels' | 'types' | 'keys' | 'procedures';

/** What can follow, by the text before the cursor. The group is the part already typed. */
const PLACES: readonly [RegExp, NameKind][] = [
  [/^\s*:(\w*)$/, 'commands'],
  [/\bCALL\s+([\w.]*)$/i, 'procedures'],
  [/\[\s*\w*\s*:(?:\w+\|)*([\p{L}\d_]*)$/u, 'types'],
  [/:([\p{L}\d_]*)$/u, 'labels'],
  [/[\p{L}_]\d*\.([\p{L}\d_]*)$/u, 'keys'],
];

/** The candidates for the word before the cursor, and that word, as `readline` wants them. */
export function complete(
  before: string,
  namesOf: (kind: NameKind) => readonly string[],
): [candidates: string[], typed: string] {
  for (const [pattern, kind] of PLACES) {
    const typed = pattern.exec(before)?.[1];
    if (typed === undefined) continue;
    const names = namesOf(kind).filter((name) => name.startsWith(typed) && !/\p{C}/u.test(name));
    return [kind === 'procedures' ? names : names.map(formatName), typed];
  }
  const typed = /[A-Za-z]*$/.exec(before)?.[0] ?? '';
  const keywords = KEYWORDS.filter((keyword) => typed && keyword.startsWith(typed.toUpperCase()));
  const lowerCase = /[a-z]$/.test(typed);
  const rests = keywords.map((keyword) => keyword.slice(typed.length));
  return [rests.map((rest) => typed + (lowerCase ? rest.toLowerCase() : rest)), typed];
}
