import { OrreryError } from '../../../core/index.ts';

export type DecimalMark = 'point' | 'comma';

/** What R, pandas, spreadsheets and databases write for a missing value. */
const MISSING = /^(?:na|n\/a|#n\/a|<na>|-?nan|nat|null|\\n)$/i;
const LONGEST_MISSING = 4;

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WITH_COMMA = /^[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;
/** `1,234` or `1.234`: a thousand and more in one country, and barely above one in the next. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;

export function isMissing(text: string): boolean {
  if (text.length > LONGEST_MISSING) return false;
  // Short ids mostly end in a digit, which spares them the pattern.
  return text === '' || (text.charCodeAt(text.length - 1) > 0x39 && MISSING.test(text));
}

export function looksNumeric(written: string): boolean {
  const text = written.replace(/^−/, '-');
  return PLAIN.test(text) || WITH_COMMA.test(text) || GROUPED.test(text);
}

/** The decimal mark that a cell proves the file to use. */
export function markShownBy(text: string): DecimalMark | undefined {
  if (EITHER.test(text)) return undefined;
  const mark =
    WITH_COMMA.test(text) || PLAIN.test(text) ? /[.,]/.exec(text)?.[0] : GROUPED.exec(text)?.[2];
  if (mark === undefined) return undefined;
  return mark === ',' ? 'comma' : 'point';
}

/**
 * A number however it is spelled, in the spelling that `Number` reads; undefined if the text is no
 * number. Throws where that depends on a decimal mark that is not known.
 */
export function plainSpelling(written: string, mark: DecimalMark | undefined): string | undefined {
  const text = written.trim().replace(/^−/, '-');
  if (EITHER.test(text)) {
    const hasComma = text.includes(',');
    if (hasComma && mark === undefined) {
      throw new OrreryError(
        'AMBIGUOUS_INPUT',
        `'${text}' may have a decimal or a thousands comma`,
        {
          field: '--decimal',
          suggestion: 'Pass --decimal comma or --decimal point.',
        },
      );
    }
    return hasComma === (mark === 'comma') ? text.replace(',', '.') : text.replace(/[.,]/, '');
  }
  if (PLAIN.test(text)) return text;
  if (WITH_COMMA.test(text)) return mark === 'point' ? undefined : text.replace(',', '.');
  const [, separator, decimal] = GROUPED.exec(text) ?? [];
  // Dots between groups are an address or a version, unless decimals or the file say otherwise.
  if (!separator || (separator === '.' && !decimal && mark !== 'comma')) return undefined;
  return text.replaceAll(separator, '').replace(',', '.');
}
