import type { Metric } from '../../algebra/index.ts';
import { isList, numberOf, type Value } from '../../core/index.ts';

/** Sums of squares of larger components could overflow a 32-bit float. */
export const MAX_COMPONENT = 1e17;

function itemsOf(value: Value): readonly Value[] | undefined {
  if (typeof value !== 'string') return isList(value) ? value : undefined;
  if (!value.trimStart().startsWith('[')) return undefined;
  try {
    return (JSON.parse(value) as unknown[]).map((item) => (typeof item === 'number' ? item : null));
  } catch {
    return undefined;
  }
}

/** The numbers of a list, or of its JSON. Undefined for anything else, or if one is out of range. */
export function vectorOf(value: Value): number[] | undefined {
  const numbers = itemsOf(value)?.map((item) => numberOf(item) ?? Number.NaN);
  return numbers?.every((number) => Math.abs(number) <= MAX_COMPONENT) ? numbers : undefined;
}

function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/** As an index holds it. For the cosine that is at length 1, and undefined for a vector of zeros. */
export function rowOf(vector: readonly number[], similarity: Metric): Float32Array | undefined {
  const length = similarity === 'cosine' ? Math.sqrt(dot(vector, vector)) : 1;
  if (length === 0) return undefined;
  const row = new Float32Array(vector.length);
  for (let at = 0; at < row.length; at++) row[at] = vector[at] / length;
  return row;
}

/** In doubles. Cosine and Euclidean scores are those of the `vector.similarity` functions. */
export function scoreOf(a: readonly number[], b: readonly number[], similarity: Metric): number {
  if (similarity === 'dotProduct') return dot(a, b);
  if (similarity === 'euclidean') {
    return 1 / (1 + a.reduce((sum, each, at) => sum + (each - b[at]) ** 2, 0));
  }
  const cosine = dot(a, b) / (Math.sqrt(dot(a, a)) * Math.sqrt(dot(b, b)));
  return Math.min(Math.max((1 + cosine) / 2, 0), 1);
}
