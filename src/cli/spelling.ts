import { didYouMean as nearest } from '../query/index.ts';

/** Advice that names the nearest of the known words, if one is near. */
export function didYouMean(word: string, known: Iterable<string>): string | undefined {
  const match = nearest(word, known);
  return match && `Did you mean ${match}?`;
}
