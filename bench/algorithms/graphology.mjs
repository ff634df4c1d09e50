/** Times graphology, by the protocol of peer.ts. Loading the graph is not timed. */
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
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

const components = () => countConnectedComponents(graph);
const workloads = { pageRank: twentyIterations, bfs, components, triangles };
console.log('{}');
for await (const name of createInterface({ input: process.stdin })) {
  const start = performance.now();
  const check = workloads[name]();
  console.log(JSON.stringify({ ms: performance.now() - start, check }));
}
