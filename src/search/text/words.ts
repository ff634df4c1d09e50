/** A longer run of letters is several words. */
const MAX_WORD_LENGTH = 255;
const ASCII_WORDS = new RegExp(`[a-z0-9]{1,${MAX_WORD_LENGTH}}`, 'g');

let patterns: ReturnType<typeof compilePatterns> | undefined;

/** Unicode classes take milliseconds to compile, which text in ASCII does not pay. */
function compilePatterns() {
  const classOf = (scripts: string) =>
    scripts.replace(/\w+ ?/g, (name) => `\\p{scx=${name.trim()}}`);
  const unspaced = `[${classOf('Han Hiragana Katakana Hangul Thai Lao Khmer Myanmar')}]`;
  const accented = `[${classOf('Latin Greek Hebrew Arabic')}]`;
  return {
    // In other scripts a mark is a vowel, or makes another letter.
    accents: new RegExp(`(?<=${accented})\\p{Mn}+|[\\u00ad\\u200c\\u200d\\ufe00-\\ufe0f]`, 'gu'),
    words: new RegExp(
      `((?=[\\p{L}\\p{N}])${unspaced}\\p{M}*)|(?:(?!${unspaced})[\\p{L}\\p{N}]\\p{M}*){1,${MAX_WORD_LENGTH}}`,
      'gu',
    ),
  };
}

/** Letters that no decomposition makes plain. */
const PLAIN: Readonly<Record<string, string>> = {
  ß: 'ss',
  ς: 'σ',
  ı: 'i',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  æ: 'ae',
  œ: 'oe',
  ё: 'е',
};

export interface Word {
  readonly text: string;
  /** A character of a script without spaces, directly after another. */
  readonly joined: boolean;
}

/**
 * Runs of letters and digits, without case or accents. In scripts that put no space between words,
 * each character stands alone, and a query looks for them in a row.
 */
export function splitWords(text: string): Word[] {
  if (!/[^\0-\x7f]/.test(text)) {
    const words = text.toLowerCase().match(ASCII_WORDS) ?? [];
    return words.map((word) => ({ text: word, joined: false }));
  }
  patterns ??= compilePatterns();
  const folded = text
    .normalize('NFKD')
    .toLowerCase()
    .replace(patterns.accents, '')
    .normalize('NFC')
    .replace(/[ßςıøłđæœё]/g, (letter) => PLAIN[letter]);
  let runEnd = -1;
  return Array.from(folded.matchAll(patterns.words), ({ 0: word, 1: unspaced, index }) => {
    const joined = unspaced !== undefined && index === runEnd;
    runEnd = unspaced === undefined ? -1 : index + word.length;
    return { text: word, joined };
  });
}
