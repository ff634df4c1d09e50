/**
 * PageRank, BFS, components and triangles beside SuiteSparse:GraphBLAS and graphology, on one thread
 * each. Every contender has its graph loaded, and its result is checked against Orrery's.
 */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cpu, finish } from '../src/algebra/index.ts';
import { openInMemory } from '../src/database/index.ts';
import { type EdgeList, facebook, matrixOf, rmat } from './algorithms/graphs.ts';
import { type Run, startPeer } from './algorithms/peer.ts';
import { sourceOf, WORKLOADS } from './algorithms/workloads.ts';
import {
  format,
  inScratch,
  interleave,
  large,
  python,
  report,
  scale,
  target,
  timeMs,
} from './measure.ts';

/** On 10 million edges graphology takes minutes to load them and run each workload once. */
const GRAPHOLOGY_MAX_EDGES = 2e6;

if (spawnSync(python, ['-c', 'import graphblas']).status !== 0) {
  throw new Error(`${python} needs python-graphblas: pip install it, or set PYTHON`);
}
const script = (name: string) => join(import.meta.dirname, 'algorithms', name);

/** The best of the runs that start within `forMs`, so that short ones are measured warm. */
async function turn(run: () => Run | Promise<Run>, expected: number, forMs: number) {
  let least = Number.POSITIVE_INFINITY;
  for (const end = performance.now() + forMs; performance.now() < end; ) {
    const { ms, check } = await run();
    if (check !== null && !(Math.abs(check - expected) <= 1e-9 * expected)) {
      throw new Error(`A contender gave ${check}, and Orrery ${expected}`);
    }
    least = Math.min(least, ms);
  }
  return least;
}

async function besidePeers(graph: EdgeList, folder: string): Promise<void> {
  const a = matrixOf(graph);
  const args = [join(folder, 'edges'), String(graph.size), String(sourceOf(a))];
  writeFileSync(args[0], graph.ends);
  const fits = graph.ends.length / 2 <= GRAPHOLOGY_MAX_EDGES;
  if (!fits) console.log(`graphology is left out of ${graph.name}, where it would take minutes`);
  const [suiteSparse, graphology] = await Promise.all([
    startPeer(python, [script('suitesparse.py'), ...args]),
    fits
      ? startPeer(process.execPath, [
          '--max-old-space-size=4000',
          script('graphology.mjs'),
          ...args,
        ])
      : undefined,
  ]);
  try {
    for (const [name, workload] of Object.entries(WORKLOADS)) {
      const ours = (): Run => {
        const start = performance.now();
        const check = finish(workload(cpu, a));
        return { ms: performance.now() - start, check };
      };
      const expected = ours().check as number;
      const contenders = {
        Orrery: () => turn(ours, expected, 100),
        SuiteSparse: () => turn(() => suiteSparse.run(name), expected, 100),
      };
      const times = await interleave(contenders, { rounds: 3, warmUps: 0 });
      const ms = times.Orrery.median;
      report(`${name} on ${graph.name}`, 'ms', times);
      target("time over SuiteSparse's", ms / times.SuiteSparse.median, { atMost: 1.5 });
      if (!graphology) continue;
      const graphologyMs = await turn(() => graphology.run(name), expected, 500);
      const against = `times faster than graphology's one turn of ${format(graphologyMs)} ms`;
      target(against, graphologyMs / ms, { atLeast: 10 });
    }
  } finally {
    suiteSparse.stop();
    graphology?.stop();
  }
}

/** What a query adds to the kernels: making the matrix, following a write, and the rows. */
async function throughCypher({ name, size, ends }: EdgeList): Promise<void> {
  const db = openInMemory();
  const seen = { source: 'bench', time: 1 };
  function* observations() {
    for (let id = 0; id < size; id++) yield { id, ...seen };
    for (let at = 0; at < ends.length; at += 2) {
      yield { id: ends[at], relation: 'KNOWS', target: ends[at + 1], ...seen };
    }
  }
  db.observe(observations());
  const rank = () =>
    db.query("CALL algo.pageRank({direction: 'both'}) YIELD rank RETURN max(rank) AS highest");
  const first = await timeMs(rank);
  let written = 0;
  const later = await interleave({
    'again, with nothing changed': () => timeMs(rank),
    'after one new relationship': () => {
      db.observe([{ id: written, relation: 'MET', target: ++written, ...seen }]);
      return timeMs(rank);
    },
  });
  report(`CALL algo.pageRank on ${name}`, 'ms', { 'first, reading the graph': first, ...later });
  db.close();
}

const graphs = [...(scale === 1 ? facebook() : []), rmat(1e6 * scale)];
for (const graph of graphs) await inScratch((folder) => besidePeers(graph, folder));
if (large) console.log('\nPageRank through Cypher is left out at this scale');
else await throughCypher(graphs[0]);
