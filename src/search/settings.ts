import type { Metric } from '../algebra/index.ts';
import { type DefinitionOf, OrreryError } from '../core/index.ts';

type Index = DefinitionOf<'index'>;

export interface VectorSettings {
  readonly dimensions: number;
  readonly similarity: Metric;
}

const MAX_DIMENSIONS = 4096;
const SIMILARITIES: readonly Metric[] = ['cosine', 'euclidean', 'dotProduct'];
/** Neo4j's names for what comes closest to the one analyzer here. */
const ANALYZERS = ['standard-folding', 'standard-no-stop-words', 'standard'];
/** Neo4j's options for tuning. They have no bearing on a right answer, and are passed over. */
const TUNING = /^(vector\.hnsw\.|vector\.quantization\.|fulltext\.eventually_consistent$)/;

function refuse({ name }: Index, field: string, message: string): OrreryError {
  return new OrreryError('INVALID_ARGUMENT', `Index '${name}': ${message}`, { field });
}

function checkNames(index: Index, known: readonly string[]): void {
  for (const name of Object.keys(index.options ?? {})) {
    if (known.includes(name) || TUNING.test(name)) continue;
    throw refuse(index, name, `there is no option '${name}'; it takes ${known.join(' and ')}`);
  }
}

export function vectorSettings(index: Index): VectorSettings {
  const { dimensions: given, similarity: word = 'cosine' } = index.options ?? {};
  const dimensions = Number.isInteger(given) ? Number(given) : 0;
  if (dimensions < 1 || dimensions > MAX_DIMENSIONS) {
    const message = `OPTIONS must give dimensions, a whole number from 1 to ${MAX_DIMENSIONS}`;
    throw refuse(index, 'dimensions', message);
  }
  const similarity = SIMILARITIES.find((each) => each.toLowerCase() === `${word}`.toLowerCase());
  if (similarity) return { dimensions, similarity };
  throw refuse(index, 'similarity', `similarity must be one of '${SIMILARITIES.join("', '")}'`);
}

/** Refuses a vector or full-text index that could not do as it says. */
export function checkIndex(index: Index): void {
  if (index.method !== 'vector' && index.method !== 'fulltext') return;
  checkNames(index, index.method === 'vector' ? ['dimensions', 'similarity'] : ['analyzer']);
  if (index.method === 'vector') vectorSettings(index);
  else if (!ANALYZERS.includes(`${index.options?.analyzer ?? ANALYZERS[0]}`)) {
    throw refuse(index, 'analyzer', `analyzer must be one of '${ANALYZERS.join("', '")}'`);
  }
}
