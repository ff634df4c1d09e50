import { existsSync, readFileSync } from 'node:fs';
import { Matrix } from '../../src/algebra/index.ts';
import { seededRandom, shuffled } from '../../src/algorithms/index.ts';

/** Simple and undirected. */
export interface EdgeList {
  readonly name: string;
  readonly size: number;
  /** The two ends of each edge. */
  readonly ends: Int32Array;
}

/** The Facebook graph from SNAP (McAuley and Leskovec), if the public data sets are beside the project. */
export function facebook(): EdgeList[] {
  const path = new URL('../../../shared/data/graphs/facebook_combined.txt', import.meta.url);
  if (!existsSync(path)) {
    console.warn(`Skipped the Facebook graph: needs ${path.pathname}`);
    return [];
  }
  const ends = Int32Array.from(readFileSync(path, 'utf8').trim().split(/\s+/), Number);
  return [{ name: 'Facebook', size: 4039, ends }];
}

/** R-MAT with Graph500's odds, about 16 edges a node, and ids shuffled so that they say nothing. */
export function rmat(edges: number): EdgeList {
  const bits = Math.round(Math.log2(edges / 16));
  const size = 2 ** bits;
  const random = seededRandom(1);
  const names = shuffled(size, random);
  const draw = () => {
    let [from, to] = [0, 0];
    for (let bit = 0; bit < bits; bit++) {
      const odds = random();
      from = 2 * from + Number(odds >= 0.76);
      to = 2 * to + Number(odds >= 0.95 || (odds >= 0.57 && odds < 0.76));
    }
    return from === to ? draw() : Math.min(from, to) * size + Math.max(from, to);
  };
  const keys = new Float64Array(edges);
  for (let distinct = 0; distinct < edges; ) {
    for (let at = distinct; at < edges; at++) keys[at] = draw();
    keys.sort();
    distinct = 1;
    for (let at = 1; at < edges; at++)
      if (keys[at] !== keys[distinct - 1]) keys[distinct++] = keys[at];
    // The last few are not worth another sort of all.
    if (distinct > 0.999 * edges) return listOf(keys.subarray(0, distinct), names, edges);
  }
  return listOf(keys, names, edges);
}

function listOf(keys: Float64Array, names: Int32Array, nominal: number): EdgeList {
  const size = names.length;
  const ends = new Int32Array(2 * keys.length);
  keys.forEach((key, at) => {
    ends[2 * at] = names[Math.floor(key / size)];
    ends[2 * at + 1] = names[key % size];
  });
  return { name: `R-MAT ${nominal / 1e6}M`, size, ends };
}

export function matrixOf({ size, ends }: EdgeList): Matrix {
  function* bothWays() {
    for (let at = 0; at < ends.length; at++) yield [ends[at], ends[at ^ 1]] as const;
  }
  return Matrix.from(size, size, bothWays()).symmetric();
}
