import type { DenseRows, Metric } from '../backend.ts';
import { Pace, type Task } from '../task.ts';

function dotProduct(values: Float32Array, start: number, query: Float32Array): number {
  let dot = 0;
  for (let at = 0; at < query.length; at++) dot += values[start + at] * query[at];
  return dot;
}

function euclidean(values: Float32Array, start: number, query: Float32Array): number {
  let squares = 0;
  for (let at = 0; at < query.length; at++) {
    const difference = values[start + at] - query[at];
    squares += difference * difference;
  }
  return Math.sqrt(squares);
}

/** The cosine times the length of the query. */
function projection(values: Float32Array, start: number, query: Float32Array): number {
  let dot = 0;
  let squares = 0;
  for (let at = 0; at < query.length; at++) {
    const value = values[start + at];
    dot += value * query[at];
    squares += value * value;
  }
  return squares > 0 ? dot / Math.sqrt(squares) : 0;
}

export function* measure(rows: DenseRows, query: Float32Array, metric: Metric): Task<Float64Array> {
  const { dimensions, values } = rows;
  const results = new Float64Array(values.length / dimensions);
  const compare = { cosine: projection, dotProduct, euclidean }[metric];
  const scale = metric === 'cosine' ? Math.sqrt(dotProduct(query, 0, query)) || 1 : 1;
  const pace = new Pace();
  for (let row = 0; row < results.length; row++) {
    results[row] = compare(values, row * dimensions, query) / scale;
    if (pace.due(dimensions)) yield;
  }
  return results;
}
