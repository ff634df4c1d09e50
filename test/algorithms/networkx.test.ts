import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ANY_TAG } from '../../src/core/index.ts';
import { needs } from '../support/needs.ts';
import { type Edge, Fixture, partition } from './fixture.ts';

const python = process.env.PYTHON ?? 'python3';
const installed = spawnSync(python, ['-c', 'import networkx, scipy']).status === 0;
const script = join(import.meta.dirname, 'networkx_oracle.py');
const { graphs, socials } = needs(installed, 'the Python packages networkx and scipy')
  ? JSON.parse(execFileSync(python, [script], { encoding: 'utf8', maxBuffer: 1 << 26 }))
  : { graphs: [], socials: [] };

async function expectNear(found: Promise<Map<number, number>>, expected: [number, number][]) {
  const near = expected.map(([node, value]) => [node, expect.closeTo(value, 8)]);
  expect([...(await found)].sort(([one], [other]) => one - other)).toEqual(near);
}

describe.runIf(installed)('on random graphs, NetworkX agrees', () => {
  for (const [seed, expected] of graphs.entries()) {
    const graph = new Fixture(expected.size, expected.edges);
    const weight = 'w';

    test.each(['out', 'both'])(`graph ${seed}, direction %s`, async (direction) => {
      const known = expected[direction];
      const column = (name, key, options = {}) =>
        graph.column(name, key, { direction, ...options });
      const call = (name, options = {}) => graph.call(name, { direction, ...options });
      const ranks = (options = {}) => column('pageRank', 'rank', { tolerance: 1e-12, ...options });

      await expectNear(ranks(), known.pageRank);
      await expectNear(ranks({ weight, damping: 0.7 }), known.weightedPageRank);
      await expectNear(ranks({ sources: [graph.id(0), graph.id(3)] }), known.personalPageRank);
      await expectNear(column('betweenness', 'betweenness'), known.betweenness);
      const raw = { weight, normalized: false };
      await expectNear(column('betweenness', 'betweenness', raw), known.weightedBetweenness);
      await expectNear(column('closeness', 'closeness'), known.closeness);
      await expectNear(column('closeness', 'closeness', { weight }), known.weightedCloseness);
      await expectNear(column('bfs', 'depth', { source: 0 }), known.bfs);
      await expectNear(column('sssp', 'distance', { source: 0, weight }), known.sssp);
      expect((await call('diameter'))[0].diameter).toBe(known.diameter);
      expect((await call('diameter', { weight }))[0].diameter).toBe(known.weightedDiameter);
      expect((await call('density'))[0].density).toBeCloseTo(known.density, 12);
      expect((await call('nodeSimilarity')).map((row) => row.similarity)).toEqual(known.similarity);

      const pairs = (await call('allPairsShortestPath', { weight }))
        .map((row) => [row.source.properties.name, row.target.properties.name, row.distance])
        .sort((one, other) => one[0] - other[0] || one[1] - other[1]);
      expect(pairs).toEqual(known.allPairs);

      for (const [at, flow] of known.maxFlow.entries()) {
        expect((await call('maxFlow', { source: 0, target: at + 1, weight }))[0].maxFlow).toBe(
          flow,
        );
      }
      const distances = new Map(known.sssp);
      for (let target = 0; target < expected.size; target++) {
        const [row] = await call('dijkstra', { source: 0, target, weight });
        const walked = row?.path.relationships.reduce((sum, each) => sum + each.properties.w, 0);
        expect([row?.distance, walked]).toEqual([distances.get(target), distances.get(target)]);
      }
    });

    test(`graph ${seed}, structure`, async () => {
      const groups = async (name) => partition(await graph.column(name, 'component'));
      await expectNear(graph.column('degreeCentrality', 'centrality'), expected.degree);
      const inward = graph.column('degreeCentrality', 'centrality', { direction: 'in' });
      await expectNear(inward, expected.inDegree);
      expect(await groups('connectedComponents')).toEqual(expected.components);
      expect(await groups('stronglyConnectedComponents')).toEqual(expected.strong);
      const members = await graph.call('biconnectedComponents');
      const blocks = partition(members.map((row) => [row.name, row.component_id]));
      expect(blocks.sort()).toEqual(expected.biconnected.sort());
      await expectNear(graph.column('kCore', 'coreness'), expected.cores);
      await expectNear(graph.column('clusteringCoefficient', 'coefficient'), expected.clustering);
      expect((await graph.call('triangleCount'))[0].triangles).toBe(expected.triangles);
      const [cycles] = await graph.call('triangleCount', { direction: 'out' });
      expect(cycles.triangles).toBe(expected.cyclesOfThree);

      const tree = await graph.call('minimumSpanningTree', { weight });
      expect(tree).toHaveLength(expected.size - expected.components.length);
      const total = tree.reduce((sum, row) => sum + row.relationship.properties.w, 0);
      expect(total).toBe(expected.treeWeight);

      for (const kind of ['Directed', 'Undirected']) {
        const [{ hasCycle, cycleNodes }] = await graph.call(`cycleDetection${kind}`);
        expect(hasCycle).toBe(expected[`has${kind}Cycle`]);
        const names = cycleNodes.map((node) => node.properties.name);
        expect(names.length > 0).toBe(hasCycle);
        expectClosedWalk(names, expected.edges, kind === 'Directed');
      }
    });

    test(`graph ${seed}, acyclic with negative weights, and strongly connected`, async () => {
      const forward = new Fixture(expected.size, expected.forward.edges);
      const order = await forward.column('topologicalSort', 'position');
      expect([...order.keys()]).toEqual(expected.forward.order);
      const distances = forward.column('sssp', 'distance', { source: 0, weight });
      await expectNear(distances, expected.forward.sssp);
      const ring = new Fixture(expected.size, expected.ring.edges);
      const exact = { weight, tolerance: 1e-13, maxIterations: 50_000 };
      await expectNear(ring.column('eigenvector', 'score', exact), expected.ring.eigenvector);
    });

    test(`graph ${seed}, confidence`, async () => {
      const unsure = new Fixture(expected.size, expected.edges);
      const { nodes, relationships, names } = unsure.store.graph;
      const key = names.keys.intern('_confidence');
      const writer = unsure.store.begin();
      for (const [at, id] of relationships.scan(ANY_TAG).entries()) {
        writer.setProperty('relationship', id, key, expected.edges[at][2] / 10);
      }
      for (const [at, id] of nodes.scan(ANY_TAG).entries()) {
        writer.setProperty('node', id, key, 1 / (1 + (at % 3)));
      }
      writer.commit();
      const ranks = unsure.column('confidencePageRank', 'rank', { tolerance: 1e-12 });
      await expectNear(ranks, expected.confidenceRanks);
      for (const [target, confidence] of expected.confidences) {
        const [row] = await unsure.call('confidencePath', { source: 0, target });
        const { relationships: steps } = row.path;
        expect(row.confidence).toBeCloseTo(confidence, 12);
        expect(steps.reduce((all, each) => all * each.properties._confidence, 1)).toBe(
          row.confidence,
        );
      }
    });
  }

  for (const [at, expected] of socials.entries()) {
    test(`communities in ${expected.name} graph ${at} are no more than 1% worse`, async () => {
      const graph = new Fixture(expected.size, expected.edges);
      const unweighted = expected.edges.map(([from, to]) => [from, to]);
      for (const method of ['louvain', 'leiden']) {
        const plain = await graph.column(method, 'community');
        expect(modularity(unweighted, plain)).toBeGreaterThan(0.99 * expected.modularity);
        const rows = await graph.call(method, { weight: 'w', seed: at });
        const weighted = new Map(rows.map((row) => [row.name, row.community]));
        expect(rows[0].modularity).toBeCloseTo(modularity(expected.edges, weighted), 10);
        expect(rows[0].modularity).toBeGreaterThan(0.99 * expected.weightedModularity);
      }
      const found = await graph.column('leiden', 'community');
      const inside = unweighted.filter(([from, to]) => found.get(from) === found.get(to));
      const pieces = new Fixture(expected.size, inside).column('connectedComponents', 'component');
      expect(partition(await pieces)).toEqual(partition(found));

      if (expected.propagated === null) return;
      const labels = await graph.column('communityDetection', 'community');
      expect(modularity(unweighted, labels)).toBeGreaterThan(0.99 * expected.propagated);
    });
  }
});

/** Each step of the cycle must find an edge that no other step has used. */
function expectClosedWalk(cycle: number[], edges: Edge[], directed: boolean): void {
  const unused = [...edges];
  for (const [at, from] of cycle.entries()) {
    const to = cycle[(at + 1) % cycle.length];
    const place = unused.findIndex(
      ([start, end]) =>
        (start === from && end === to) || (!directed && start === to && end === from),
    );
    expect(place).toBeGreaterThanOrEqual(0);
    unused.splice(place, 1);
  }
}

function modularity(edges: Edge[], communityOf: Map<number, number>): number {
  const total = edges.reduce((sum, [, , weight = 1]) => sum + weight, 0);
  const strengths = new Map();
  let inside = 0;
  for (const [from, to, weight = 1] of edges) {
    const ends = [communityOf.get(from), communityOf.get(to)];
    if (ends[0] === ends[1]) inside += weight;
    for (const end of ends) strengths.set(end, (strengths.get(end) ?? 0) + weight);
  }
  return [...strengths.values()].reduce(
    (sum, each) => sum - (each / 2 / total) ** 2,
    inside / total,
  );
}
