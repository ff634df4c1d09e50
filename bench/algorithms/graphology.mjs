/**
 * Times graphology on an undirected graph given as pairs of 32-bit integers. Prints, for each
 * algorithm, its least time and a figure by which to check its result. Loading is not timed.
 */
import { readFileSync } from 'node:fs';
import Graph from 'graphology';
import { countConnectedComponents } from 'graphology-components';
import pagerank from 'graphology-metrics/centrality/pagerank.js';
import { bfsFromNode } from 'graphology-traversal';

const [path, size, source] = process.argv.slice(2);
const ends = new Int32Array(new Uint8Array(readFileSync(path)).buffer);
const graph = new Graph({ type: 'undirected' });
for (let node = 0; node < Number(size); node++) graph.addNode(node);
for (let at = 0; at < ends.length; at += 2) graph.addEdge(ends[at], ends[at + 1]);

/** It gives ranks only once they converge, so after exactly 20 iterations there is nothing to check. */
function twentyIterations() {
  try {
    pagerank(graph, { alpha: 0.85, maxIterations: 20, tolerance: 0, getEdgeWeight: null });
  } catch (error) {
    if (/failed to converge/.test(error.message)) return null;
    throw error;
  }
  throw new Error('PageRank stopped early');
}

function bfs() {
  let sum = 0;
  bfsFromNode(graph, source, (_node, _attributes, depth) => {
    sum += depth;
  });
  return sum;
}

/** graphology has no triangle count. This is the usual one, on sets of neighbours of higher degree. */
function triangles() {
  const order = graph.nodes().sort((one, other) => graph.degree(one) - graph.degree(other));
  const places = new Map(order.map((node, place) => [node, place]));
  const uphill = order.map((node, place) => {
    const neighbours = graph.mapNeighbors(node, (other) => places.get(other));
    return new Set(neighbours.filter((other) => other > place));
  });
  let count = 0;
  for (const own of uphill) {
    for (const neighbour of own) for (const third of uphill[neighbour]) if (own.has(third)) count++;
  }
  return count;
}

/** The least of the runs that start within a second. */
function fastest(run) {
  const result = { ms: Number.POSITIVE_INFINITY };
  for (const end = performance.now() + 1000; performance.now() < end; ) {
    const start = performance.now();
    result.check = run();
    result.ms = Math.min(result.ms, performance.now() - start);
  }
  return result;
}

console.log(
  JSON.stringify({
    pageRank: fastest(twentyIterations),
    bfs: fastest(bfs),
    components: fastest(() => countConnectedComponents(graph)),
    triangles: fastest(triangles),
  }),
);
