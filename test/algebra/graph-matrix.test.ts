import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { finish, type Selection, subgraphOf } from '../../src/algebra/index.ts';
import { ANY_TAG, type Graph, numberOf } from '../../src/core/index.ts';
import { Store } from '../../src/store/index.ts';
import { Fixture, properties } from '../algorithms/fixture.ts';

const SELECTIONS: Selection[] = [
  {},
  { labels: ['A'], weight: 'w', defaultWeight: 7 },
  { labels: ['A', 'B'], types: ['R'], minConfidence: 0.5 },
  { types: ['S', 'R'], weight: '_confidence' },
];

/** What a selection means, read element by element. */
function expected({ nodes, relationships }: Graph, selection: Selection) {
  const { labels, types, weight, defaultWeight = 1, minConfidence = 0 } = selection;
  const number = (from, id, key) => numberOf(from.properties(id).get(key) ?? null);
  const chosen = (from, tags) => (id) =>
    (!tags || from.tags(id).some((tag) => tags.includes(tag))) &&
    (number(from, id, '_confidence') ?? 1) >= minConfidence;
  const ids = nodes.scan(ANY_TAG).filter(chosen(nodes, labels));
  const edges = relationships
    .scan(ANY_TAG)
    .filter(chosen(relationships, types))
    .map((id) => [relationships.start(id), relationships.end(id), id])
    .filter(([start, end]) => ids.includes(start) && ids.includes(end))
    .map((edge) => [...edge, number(relationships, edge[2], weight) ?? defaultWeight])
    .sort((one, other) => one[0] - other[0] || one[1] - other[1] || one[2] - other[2]);
  return { ids, edges };
}

function actual(graph: Graph, selection: Selection) {
  const { nodes, edges, relationshipIds } = finish(subgraphOf(graph, selection));
  const ids = [...nodes.ids];
  const listed = [...edges].map(([from, to, w], at) => [
    ids[from],
    ids[to],
    relationshipIds[at],
    w,
  ]);
  return { ids, edges: listed };
}

function write(store: Store, writer, [kind, one, other]: number[]): void {
  const { nodes, relationships, names } = store.graph;
  const pick = (from, draw) => from.scan(ANY_TAG)[draw % from.count(ANY_TAG)];
  const [node, relationship] = [pick(nodes, one), pick(relationships, one)];
  const confidence = names.keys.intern('_confidence');
  if (node === undefined || kind < 2) {
    writer.createNode(['ABC'[other % 3]], new Map());
  } else if (kind < 6) {
    const given = properties({ w: other % 4 || null });
    writer.createRelationship('RST'[(one + other) % 3], node, pick(nodes, other), given);
  } else if (kind === 6) {
    writer.setLabel(node, 'A', other % 2 === 0);
  } else if (kind === 7) {
    writer.setProperty('node', node, confidence, (other % 5) / 4);
  } else if (kind === 8) {
    for (const way of ['out', 'in'] as const) {
      for (const id of relationships.of(node, way, ANY_TAG)) writer.delete('relationship', id);
    }
    writer.delete('node', node);
  } else if (relationship !== undefined) {
    const key = kind === 9 ? names.keys.intern('w') : confidence;
    if (kind === 11) writer.delete('relationship', relationship);
    else writer.setProperty('relationship', relationship, key, (other % 5) / 4);
  }
}

test('the cached matrix is right through writes, rollbacks and visits to the past', () => {
  const writes = fc.array(fc.tuple(fc.nat(11), fc.nat(50), fc.nat(50)), { maxLength: 8 });
  const history = fc.array(fc.tuple(writes, fc.nat(4), fc.nat(50)), { minLength: 8 });
  const property = fc.property(history, (transactions) => {
    const store = new Store();
    const check = (graph: Graph) => {
      for (const each of SELECTIONS) expect(actual(graph, each)).toEqual(expected(graph, each));
    };
    for (const [changes, ending, past] of transactions) {
      const writer = store.begin();
      for (const change of changes) write(store, writer, change);
      if (past % 2 === 0) check(store.graph);
      if (ending === 0) writer.rollback();
      else writer.commit();
      if (ending === 1) check(store.at(past % (store.seq + 1)) ?? store.graph);
      if (ending === 2) store.trim(0);
      check(store.graph);
    }
  });
  fc.assert(property, { seed: 8, numRuns: 120 });
});

test('a write costs the reading of its own row, and one that does not matter costs none', () => {
  const ring = Array.from({ length: 2000 }, (_, node) => [node, (node + 1) % 2000, 1] as const);
  const fixture = new Fixture(0, ring);
  const { graph } = fixture.store;
  const selection = { weight: 'w' };
  const first = finish(subgraphOf(graph, selection));
  const rowsRead = vi.spyOn(Object.getPrototypeOf(graph.relationships), 'of');

  const writer = fixture.store.begin();
  writer.setProperty('node', fixture.id(5), graph.names.keys.intern('x'), 3);
  writer.setProperty('relationship', first.relationshipIds[0], graph.names.keys.intern('x'), 3);
  expect(finish(subgraphOf(graph, selection))).toBe(first);
  expect(rowsRead).toHaveBeenCalledTimes(0);

  writer.createRelationship('LINK', fixture.id(5), fixture.id(9), properties({ w: 4 }));
  expect(finish(subgraphOf(graph, selection)).edges.get(5, 9)).toBe(4);
  expect(rowsRead).toHaveBeenCalledTimes(1);
  expect(first.edges.get(5, 9)).toBeUndefined();
  rowsRead.mockRestore();
});

test('nodes whose ids lie far apart are found', () => {
  const { store, ids } = new Fixture(500, [[0, 499]]);
  const writer = store.begin();
  for (const name of [0, 250, 499]) writer.setLabel(ids.get(name) as number, 'A', true);
  writer.commit();
  expect([...finish(subgraphOf(store.graph, { labels: ['A'] })).edges]).toEqual([[0, 2, 1]]);
});
