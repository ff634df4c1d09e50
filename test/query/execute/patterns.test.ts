import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Session } from './session.ts';

const LABELS = ['A', 'B'];
const TYPES = ['R', 'S'];
const NODE_COUNT = 5;

const bit = fc.integer({ min: 0, max: 1 });
const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const nodeIndex = fc.nat(NODE_COUNT - 1);

const graphs = fc.record({
  nodes: fc.array(fc.record({ labels: fc.subarray(LABELS), v: bit }), {
    minLength: NODE_COUNT,
    maxLength: NODE_COUNT,
  }),
  edges: fc.array(
    fc.record({ from: nodeIndex, to: nodeIndex, type: fc.constantFrom(...TYPES), w: bit }),
    { minLength: 3, maxLength: 7 },
  ),
});

const nodePatterns = fc.record({
  name: fc.constantFrom('a', 'b', 'c', 'd', 'e'),
  label: maybe(maybe(fc.constantFrom(...LABELS))),
  v: maybe(maybe(bit)),
});
const hops = fc.record({
  direction: fc.constantFrom('out', 'in', 'both'),
  types: fc.subarray(TYPES),
  w: maybe(maybe(bit)),
  length: maybe(fc.record({ min: fc.nat(2), max: maybe(fc.nat(3)) })),
});
const paths = fc.record({
  first: nodePatterns,
  steps: fc.array(fc.record({ hop: hops, node: nodePatterns }), { maxLength: 2 }),
});

type Of<A> = A extends fc.Arbitrary<infer T> ? T : never;
type Graph = Of<typeof graphs>;
type Hop = Of<typeof hops>;
type NodePattern = Of<typeof nodePatterns>;
type Path = Of<typeof paths>;
type Binding = Record<string, number | null>;

function load({ nodes, edges }: Graph): Session {
  const parts = [
    ...nodes.map(({ labels, v }, i) => `(${[`n${i}`, ...labels].join(':')} {i: ${i}, v: ${v}})`),
    ...edges.map(
      ({ from, to, type, w }, i) => `(n${from})-[:${type} {i: ${i}, w: ${w}}]->(n${to})`,
    ),
  ];
  return new Session(`CREATE ${parts.join(', ')}`);
}

function nodeText({ name, label, v }: NodePattern): string {
  return `(${name}${label ? `:${label}` : ''}${v === undefined ? '' : ` {v: ${v}}`})`;
}

function hopText({ direction, types, w, length }: Hop): string {
  const inside = [
    types.length > 0 ? `:${types.join('|')}` : '',
    length ? `*${length.min}..${length.max ?? ''}` : '',
    w === undefined ? '' : ` {w: ${w}}`,
  ];
  return `${direction === 'in' ? '<' : ''}-[${inside.join('')}]-${direction === 'out' ? '>' : ''}`;
}

function pathText({ first, steps }: Path): string {
  return nodeText(first) + steps.map(({ hop, node }) => hopText(hop) + nodeText(node)).join('');
}

function namesOf(all: Path[]): string[] {
  const nodes = all.flatMap(({ first, steps }) => [first, ...steps.map(({ node }) => node)]);
  return [...new Set(nodes.map(({ name }) => name))];
}

/** The definition of matching, by trying everything. */
function* walks(graph: Graph, hop: Hop, at: number, used: number[], taken: number[] = []) {
  const { min, max = Infinity } = hop.length ?? { min: 1, max: 1 };
  if (taken.length >= min && taken.length <= max) yield { end: at, taken };
  if (taken.length >= max) return;
  for (const [i, { from, to, type, w }] of graph.edges.entries()) {
    if (used.includes(i) || taken.includes(i) || (hop.w !== undefined && w !== hop.w)) continue;
    if (hop.types.length > 0 && !hop.types.includes(type)) continue;
    const forward = from === at && hop.direction !== 'in';
    if (!forward && !(to === at && hop.direction !== 'out')) continue;
    yield* walks(graph, hop, forward ? to : from, used, [...taken, i]);
  }
}

function matches(graph: Graph, all: Path[], given: Binding): Binding[] {
  const bind = (binding: Binding, { name, label, v }: NodePattern, at: number) => {
    const node = graph.nodes[at];
    const fits = (!label || node.labels.includes(label)) && (v === undefined || node.v === v);
    return fits && (!(name in binding) || binding[name] === at) ? [{ ...binding, [name]: at }] : [];
  };
  let states = [{ binding: given, used: [] as number[], at: 0 }];
  for (const { first, steps } of all) {
    states = states.flatMap(({ binding, used }) =>
      graph.nodes.flatMap((_, at) =>
        bind(binding, first, at).map((b) => ({ binding: b, used, at })),
      ),
    );
    for (const { hop, node } of steps) {
      states = states.flatMap(({ binding, used, at }) =>
        [...walks(graph, hop, at, used)].flatMap(({ end, taken }) =>
          bind(binding, node, end).map((b) => ({ binding: b, used: [...used, ...taken], at: end })),
        ),
      );
    }
  }
  return states.map(({ binding }) => binding);
}

function bagOf(bindings: Binding[], names: string[]): string[] {
  return bindings
    .map((binding) => JSON.stringify(names.map((name) => binding[name] ?? null)))
    .sort();
}

function columns(names: string[]): string {
  return names.map((name) => `${name}.i`).join(', ');
}

const RUNS = { numRuns: Number(process.env.PATTERN_RUNS ?? 150), seed: 7 };

describe('matching agrees with trying everything', () => {
  test('one clause, with and without DISTINCT', () => {
    const property = fc.property(
      graphs,
      fc.array(paths, { minLength: 1, maxLength: 2 }),
      (g, all) => {
        const [session, names] = [load(g), namesOf(all)];
        const match = `MATCH ${all.map(pathText).join(', ')}`;
        const expected = bagOf(matches(g, all, {}), names);
        expect(session.bag(`${match} RETURN ${columns(names)}`)).toEqual(expected);
        expect(session.bag(`${match} RETURN DISTINCT ${columns(names)}`)).toEqual([
          ...new Set(expected),
        ]);
        expect(session.value(`${match} RETURN count(*)`)).toBe(expected.length);
      },
    );
    fc.assert(property, RUNS);
  });

  test('a second clause, required, optional or as a condition', () => {
    const property = fc.property(graphs, paths, paths, (graph, first, second) => {
      fc.pre(first.steps.length < 2);
      const session = load(graph);
      const [outer, names] = [namesOf([first]), namesOf([first, second])];
      const rows = matches(graph, [first], {});
      const extend = (row: Binding) => matches(graph, [second], row);
      const [one, two] = [`MATCH ${pathText(first)}`, `MATCH ${pathText(second)}`];
      expect(session.bag(`${one} ${two} RETURN ${columns(names)}`)).toEqual(
        bagOf(rows.flatMap(extend), names),
      );
      const padded = rows.flatMap((row) => (extend(row).length > 0 ? extend(row) : [row]));
      expect(session.bag(`${one} OPTIONAL ${two} RETURN ${columns(names)}`)).toEqual(
        bagOf(padded, names),
      );
      const kept = rows.filter((row) => extend(row).length > 0);
      expect(session.bag(`${one} WHERE EXISTS { ${two} } RETURN ${columns(outer)}`)).toEqual(
        bagOf(kept, outer),
      );
    });
    fc.assert(property, RUNS);
  });

  test('the ends of a walk, found without listing its trails', () => {
    const property = fc.property(graphs, hops, bit, maybe(fc.nat(4)), (graph, given, min, max) => {
      const hop = { ...given, length: { min, max } };
      const ends = graph.nodes.flatMap((_, a) =>
        [...walks(graph, hop, a, [])].map(({ end }) => JSON.stringify([a, end])),
      );
      const query = `MATCH (a)${hopText(hop)}(b) RETURN DISTINCT a.i, b.i`;
      const session = load(graph);
      expect(session.plan(query).join()).toContain('Reach');
      expect(session.bag(query)).toEqual([...new Set(ends)].sort());
    });
    fc.assert(property, RUNS);
  });

  test('shortest paths, also among those that a condition allows', () => {
    const lengths = fc.record({ min: bit, max: maybe(fc.integer({ min: 1, max: 4 })) });
    const property = fc.property(
      graphs,
      hops,
      lengths,
      fc.nat(3),
      (graph, given, length, least) => {
        const hop = { ...given, length };
        const pairs = graph.nodes.flatMap((_, a) =>
          graph.nodes.map((_, b) => {
            const all = [...walks(graph, hop, a, [])]
              .filter(({ end, taken }) => end === b && taken.length >= least)
              .filter(() => a !== b || length.min === 0);
            const shortest = Math.min(...all.map(({ taken }) => taken.length));
            return all
              .filter(({ taken }) => taken.length === shortest)
              .map(({ taken }) => [a, b, taken]);
          }),
        );
        const session = load(graph);
        const query = (form: string) => `MATCH p = ${form}((a)${hopText(hop)}(b))
        WHERE length(p) >= ${least} RETURN a.i, b.i, [r IN relationships(p) | r.i]`;
        const expected = pairs.flat().map((row) => JSON.stringify(row));
        expect(session.bag(query('allShortestPaths'))).toEqual(expected.sort());
        const single = session.bag(query('shortestPath'));
        expect(single).toHaveLength(pairs.filter((found) => found.length > 0).length);
        expect(expected).toEqual(expect.arrayContaining(single));
      },
    );
    fc.assert(property, RUNS);
  });
});

describe('paths', () => {
  const chain = () =>
    new Session(
      'CREATE (:P {i: 0})-[:R {i: 0}]->({i: 1})<-[:R {i: 1}]-({i: 2})-[:R {i: 2}]->(:Q {i: 3, id: 1})',
    );

  test('keep the written order when matched from the far end', () => {
    const query = `MATCH p = (a)-[rs*3]-(:Q {id: 1}) RETURN [n IN nodes(p) | n.i], [r IN rs | r.i]`;
    expect(chain().plan(query)[0]).toContain('IndexSeek');
    expect(chain().rows(query)).toEqual([
      [
        [0, 1, 2, 3],
        [0, 1, 2],
      ],
    ]);
  });

  test('follow a list of relationships bound earlier', () => {
    const query =
      'MATCH (:P)-[r1]-()-[r2]-() WITH [r1, r2] AS rs MATCH (a)-[rs*]-(b) RETURN a.i, b.i';
    expect(chain().rows(query)).toEqual([[0, 2]]);
  });

  test('shortestPath is also a value', () => {
    const query = `MATCH (a:P), (b:Q) RETURN length(shortestPath((a)-[*]-(b))),
      shortestPath((a)-[*]->(b)), size(allShortestPaths((a)-[*]-(b)))`;
    expect(chain().rows(query)).toEqual([[3, null, 1]]);
  });

  test('a condition on every node steers a shortest path round it', () => {
    const session = new Session(
      `CREATE (a:P)-[:R]->(:Shut)-[:R]->(b:Q), (a)-[:R]->()-[:R]->()-[:R]->(b)`,
    );
    const query = `MATCH p = shortestPath((:P)-[*]->(:Q)) WHERE none(n IN nodes(p) WHERE n:Shut) RETURN length(p)`;
    expect(session.column(query)).toEqual([3]);
  });
});
