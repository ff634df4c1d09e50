import { float, numberOf, OrreryError, type ValueList } from '../../../core/index.ts';
import { scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { argumentError } from '../errors.ts';

function component(vector: ValueList, index: number): number {
  const value = numberOf(vector[index]);
  if (value !== undefined && Number.isFinite(value)) return value;
  throw argumentError(`Item ${index} of a vector is not a finite number.`);
}

function cosine(a: ValueList, b: ValueList): number {
  let dot = 0;
  let squaresA = 0;
  let squaresB = 0;
  for (let i = 0; i < a.length; i++) {
    const x = component(a, i);
    const y = component(b, i);
    dot += x * y;
    squaresA += x * x;
    squaresB += y * y;
  }
  if (squaresA === 0 || squaresB === 0) throw argumentError('A vector of zeros has no direction.');
  return Math.min(Math.max((1 + dot / Math.sqrt(squaresA * squaresB)) / 2, 0), 1);
}

function euclidean(a: ValueList, b: ValueList): number {
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += (component(a, i) - component(b, i)) ** 2;
  return 1 / (1 + squares);
}

function similarity(name: string, formula: string, measure: typeof cosine) {
  return scalar({
    name: `vector.similarity.${name}`,
    description: `How alike two vectors are, from 0 to 1: ${formula}.`,
    parameters: [takes.list('a'), takes.list('b')],
    returns: ['Float'],
    body([a, b]) {
      if (a.length + b.length === 0) throw argumentError('A vector cannot be empty.');
      if (a.length === b.length) return float(measure(a, b));
      const message = `The vectors have ${a.length} and ${b.length} dimensions.`;
      throw new OrreryError('VECTOR_DIM_MISMATCH', message, {
        suggestion: 'Compare vectors of the same length.',
      });
    },
  });
}

export function vectorFunctions(): ScalarFunction[] {
  return [
    similarity('cosine', '(1 + cosine) / 2', cosine),
    similarity('euclidean', '1 / (1 + squared distance)', euclidean),
  ];
}
