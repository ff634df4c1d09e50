import { isList, type Value } from '../../../core/index.ts';
import { alsoNamed, optional, scalar, takes } from '../declare.ts';
import type { ScalarFunction, SizeLimits } from '../definition.ts';
import { argumentError, aType, typeError } from '../errors.ts';
import { checkPieces, checkStringLength } from '../limits.ts';
import { advance, characterCount } from '../text.ts';

function substring(text: string, start: number, length: number): string {
  if (start < 0 || length < 0) {
    throw argumentError('A position or length in a string cannot be negative.', 'NumberOutOfRange');
  }
  const from = advance(text, 0, start);
  return text.slice(from, length >= text.length ? undefined : advance(text, from, length));
}

/** Counts without allocating, so that a size can be refused before it is built. */
function occurrences(text: string, search: string, doing: string): number {
  let count = search === '' ? characterCount(text) + 1 : 0;
  checkPieces(count, doing);
  for (let at = search ? text.indexOf(search) : -1; at >= 0; ) {
    checkPieces(++count, doing);
    at = text.indexOf(search, at + search.length);
  }
  return count;
}

function replace(text: string, search: string, replacement: string, limits: SizeLimits): string {
  const count = occurrences(text, search, 'replace()');
  checkStringLength(text.length + count * (replacement.length - search.length), limits);
  return (search === '' ? ['', ...text, ''] : text.split(search)).join(replacement);
}

function split(text: string, delimiters: Value): Value {
  let pieces = [text];
  let handled = 0;
  for (const delimiter of isList(delimiters) ? delimiters : [delimiters]) {
    if (delimiter === null) return null;
    if (typeof delimiter !== 'string') {
      throw typeError(`A delimiter must be a String, but is ${aType(delimiter)}.`);
    }
    for (const piece of pieces) handled += occurrences(piece, delimiter, 'split()') + 1;
    checkPieces(handled, 'split()');
    pieces = pieces.flatMap((piece) => (delimiter ? piece.split(delimiter) : piece && [...piece]));
  }
  return pieces;
}

function characterSet(characters: string): Set<string> {
  checkPieces(characters.length, 'Trimming');
  return new Set(characters);
}

function trimStart(text: string, characters: string | undefined): string {
  if (characters === undefined) return text.trimStart();
  const unwanted = characterSet(characters);
  let start = 0;
  for (const character of text) {
    if (!unwanted.has(character)) break;
    start += character.length;
    checkPieces(start, 'Trimming');
  }
  return text.slice(start);
}

function trimEnd(text: string, characters: string | undefined): string {
  if (characters === undefined) return text.trimEnd();
  const unwanted = characterSet(characters);
  let end = text.length;
  while (end > 0) {
    const width = (text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1;
    if (!unwanted.has(text.slice(end - width, end))) break;
    end -= width;
    checkPieces(text.length - end, 'Trimming');
  }
  return text.slice(0, end);
}

function trimming(name: string, where: string, trim: typeof trimStart) {
  return scalar({
    name,
    description: `A string without white space, or the given characters, at ${where}.`,
    parameters: [takes.string('text'), optional(takes.string('characters'))],
    returns: ['String'],
    body: ([text, characters]) => trim(text, characters),
  });
}

function mapping(name: string, description: string, map: (text: string) => string) {
  return scalar({
    name,
    description,
    parameters: [takes.string('text')],
    returns: ['String'],
    body: ([text]) => map(text),
  });
}

export function stringFunctions(): ScalarFunction[] {
  return [
    ...alsoNamed(
      ['lower'],
      mapping('toLower', 'A string in lower case.', (s) => s.toLowerCase()),
    ),
    ...alsoNamed(
      ['upper'],
      mapping('toUpper', 'A string in upper case.', (s) => s.toUpperCase()),
    ),
    ...alsoNamed(
      ['btrim'],
      trimming('trim', 'either end', (text, unwanted) =>
        trimEnd(trimStart(text, unwanted), unwanted),
      ),
    ),
    trimming('ltrim', 'its start', trimStart),
    trimming('rtrim', 'its end', trimEnd),
    ...alsoNamed(
      ['character_length'],
      scalar({
        name: 'char_length',
        description: 'The number of characters in a string.',
        parameters: [takes.string('text')],
        returns: ['Integer'],
        body: ([text]) => characterCount(text),
      }),
    ),
    scalar({
      name: 'substring',
      description: 'The part of a string from a position, counted from 0.',
      parameters: [takes.string('text'), takes.integer('start'), optional(takes.integer('length'))],
      returns: ['String'],
      body: ([text, start, length]) => substring(text, start, length ?? text.length),
    }),
    scalar({
      name: 'left',
      description: 'The first characters of a string.',
      parameters: [takes.string('text'), takes.integer('length')],
      returns: ['String'],
      body: ([text, length]) => substring(text, 0, length),
    }),
    scalar({
      name: 'right',
      description: 'The last characters of a string.',
      parameters: [takes.string('text'), takes.integer('length')],
      returns: ['String'],
      body: ([text, length]) => substring(text, Math.max(characterCount(text) - length, 0), length),
    }),
    scalar({
      name: 'replace',
      description: 'A string with every occurrence of one text replaced by another.',
      parameters: [takes.string('text'), takes.string('search'), takes.string('replacement')],
      returns: ['String'],
      body: ([text, search, replacement], { limits }) => replace(text, search, replacement, limits),
    }),
    scalar({
      name: 'split',
      description: 'The pieces of a string between a delimiter, or any of a list of delimiters.',
      parameters: [takes.string('text'), takes.oneOf('delimiter', ['String', 'List'])],
      returns: ['List'],
      body: ([text, delimiter]) => split(text, delimiter),
    }),
    scalar({
      name: 'normalize',
      description:
        "A string in the Unicode normal form 'NFC', or 'NFD', 'NFKC' or 'NFKD' if given.",
      parameters: [takes.string('text'), optional(takes.string('form'))],
      returns: ['String'],
      body([text, form = 'NFC'], { limits }) {
        if (!/^NFK?[CD]$/.test(form)) throw argumentError(`'${form}' is not a normal form.`);
        const result = text.normalize(form);
        checkStringLength(result.length, limits);
        return result;
      },
    }),
  ];
}
