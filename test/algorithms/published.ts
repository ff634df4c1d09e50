import assert from 'node:assert/strict';
import { type Edge, Fixture, partition, readNumbers } from './fixture.ts';

type Check = (shared: string, backend: string) => Promise<void>;
type Kind = 'bfs' | 'sssp' | 'cdlp' | 'pr' | 'lcc' | 'wcc';

interface Setting {
  readonly directed: boolean;
  readonly source: number;
  readonly iterations: number;
}

function assertNear(actual: Map<number, number>, expected: Map<number, number>, slack: Slack) {
  assert.deepEqual(new Set(actual.keys()), new Set(expected.keys()));
  for (const [node, value] of expected) {
    const found = actual.get(node) as number;
    assert.ok(Math.abs(found - value) <= slack(value), `node ${node} has ${found}, not ${value}`);
  }
}
type Slack = (expected: number) => number;

async function compare(
  kind: Kind,
  graph: Fixture,
  output: string,
  given: Setting,
  backend: string,
) {
  const { directed, iterations: maxIterations, source } = given;
  const direction = directed ? 'out' : 'both';
  const expected = new Map(readNumbers(output).map(([node, value]) => [node, value]));
  const reachable = new Map([...expected].filter(([, value]) => value < 2 ** 62));
  const run = (name: string, column: string, options: object) =>
    graph.column(name, column, { ...options, backend });
  const relative: Slack = (value) => 1e-4 * value;

  if (kind === 'bfs') assert.deepEqual(await run('bfs', 'depth', { source, direction }), reachable);
  if (kind === 'sssp') {
    assertNear(
      await run('sssp', 'distance', { source, direction, weight: 'w' }),
      reachable,
      relative,
    );
  }
  if (kind === 'pr') {
    assertNear(await run('pageRank', 'rank', { maxIterations, direction }), expected, relative);
  }
  if (kind === 'lcc') {
    const found = await run('clusteringCoefficient', 'coefficient', { direction });
    assertNear(found, expected, () => 1e-6);
  }
  if (kind === 'wcc') {
    const found = await run('connectedComponents', 'component', {});
    assert.deepEqual(partition(found), partition(expected));
  }
  if (kind === 'cdlp') {
    const found = await run('communityDetection', 'community', { maxIterations, ownVote: false });
    assert.deepEqual(found, new Map([...expected].map(([node, label]) => [node, graph.id(label)])));
  }
  assert.match(graph.notes.join(), new RegExp(`^backend ${backend}`));
}

function fromEdgeList(stem: string): Fixture {
  return new Fixture(readNumbers(`${stem}.v`).flat(), readNumbers(`${stem}.e`) as never as Edge[]);
}

/** An undirected adjacency list names each edge from both ends; it becomes one relationship. */
function fromAdjacency(path: string, directed: boolean): Fixture {
  const lines = readNumbers(path);
  const edges = lines.flatMap(([from, ...others]) => others.map((to) => [from, to]));
  const once = new Map(edges.map((ends) => [`${directed ? ends : ends.toSorted()}`, ends]));
  return new Fixture(lines.flat(), [...once.values()] as never as Edge[]);
}

function graphalytics(kind: Kind, directed: boolean): [string, Check][] {
  const [short, long] = directed ? ['dir', 'directed'] : ['undir', 'undirected'];
  const validation: Check = (shared, backend) => {
    const stem = `${shared}/graphalytics/${kind}/${short}`;
    const input = `${stem}-input`;
    const graph = kind === 'sssp' ? fromEdgeList(input) : fromAdjacency(input, directed);
    const iterations = kind === 'cdlp' ? 5 : directed ? 14 : 26;
    return compare(kind, graph, `${stem}-output`, { directed, source: 1, iterations }, backend);
  };
  const example: Check = (shared, backend) => {
    const stem = `${shared}/graphalytics/example/example-${long}`;
    const setting = { directed, source: directed ? 1 : 2, iterations: 2 };
    return compare(kind, fromEdgeList(stem), `${stem}-${kind.toUpperCase()}`, setting, backend);
  };
  return [
    [`Graphalytics ${kind}, ${long}`, validation],
    [`Graphalytics ${kind}, ${long} example`, example],
  ];
}

const facebook: Check = async (shared, backend) => {
  const edges = readNumbers(`${shared}/graphs/facebook_combined.txt`) as never as Edge[];
  const graph = new Fixture(0, edges);
  assert.deepEqual(await graph.call('triangleCount', { backend }), [{ triangles: 1_612_010 }]);
  const shares = await graph.column('clusteringCoefficient', 'coefficient', { backend });
  assert.equal(shares.size, 4039);
  assert.equal(([...shares.values()].reduce((a, b) => a + b) / 4039).toFixed(6), '0.605547');
  const components = await graph.column('connectedComponents', 'component', { backend });
  assert.equal(new Set(components.values()).size, 1);
  const degrees = await graph.column('degreeCentrality', 'degree');
  assert.equal([...degrees.values()].reduce((a, b) => a + b) / 2, 88_234);
  assert.equal((await graph.call('diameter', { direction: 'both' }))[0].diameter, 8);
};

/** Checks against published results. They use `assert`, since a plain process runs them on the GPU. */
export const PUBLISHED: [name: string, check: Check][] = [
  ...(['bfs', 'sssp', 'cdlp', 'pr', 'lcc', 'wcc'] as const).flatMap((kind) =>
    [true, false].flatMap((directed) => graphalytics(kind, directed)),
  ),
  ['the Facebook graph', facebook],
];
