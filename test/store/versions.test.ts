import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { ANY_TAG, equals, float, runSteps } from '../../src/core/index.ts';
import { fingerprint, Store } from '../../src/store/index.ts';

const VALUES = [null, 1, float(1), 2.5, 'a', [1, 2]];
const step = fc.record({
  op: fc.constantFrom('node', 'edge', 'edge', 'edge', 'set', 'set', 'label', 'unlink', 'delete'),
  a: fc.oneof(fc.constant(0), fc.nat(1000)),
  b: fc.nat(1000),
  tag: fc.constantFrom('A', 'B'),
  value: fc.constantFrom(...VALUES),
});
const transactions = fc.array(
  fc.record({
    steps: fc.array(step, { maxLength: 25, size: 'max' }),
    commits: fc.nat(3).map(Boolean),
  }),
  { maxLength: 14, size: 'max' },
);

function perform(store, writer, { op, a, b, tag, value }) {
  const { nodes, relationships, names } = store.graph;
  const pick = (ids, index) => ids[index % ids.length];
  const [node, other] = [a, b].map((index) => pick(nodes.scan(ANY_TAG), index));
  const edge = pick(relationships.scan(ANY_TAG), b);
  if (op === 'node' || node === undefined) writer.createNode([tag], new Map([['k', value]]));
  else if (op === 'edge') writer.createRelationship(tag, node, other, new Map());
  else if (op === 'set') writer.setProperty('node', other, names.keys.intern('k'), value);
  else if (op === 'label') writer.setLabel(other, tag, a % 2 === 0);
  else if (op === 'unlink' && edge !== undefined) writer.delete('relationship', edge);
  else if (op === 'delete') {
    writer.delete('node', other);
    for (const direction of ['in', 'out']) {
      for (const id of relationships.of(other, direction, ANY_TAG))
        writer.delete('relationship', id);
    }
  }
}

/** All that can be read of a graph, having checked that its indexes agree with its scans. */
function readAll({ nodes, relationships: edges, names }) {
  const sorted = (ids) => ids.toSorted((a, b) => a - b).join();
  const key = names.keys.intern('k');
  const [viaIndex, viaScan] = [[], []];
  const agree = (found, ids, passes) =>
    viaIndex.push(sorted(found)) + viaScan.push(sorted(ids.filter(passes)));
  const all = nodes.scan(ANY_TAG);
  for (const tag of [ANY_TAG, names.tags.intern('A')]) {
    agree(nodes.scan(tag), all, (id) => nodes.hasTag(id, tag));
    agree([nodes.count(tag)], [nodes.scan(tag).length], () => true);
    for (const value of VALUES) {
      agree(nodes.find(tag, [key], [value]), nodes.scan(tag), (id) =>
        equals(nodes.property(id, key), value),
      );
    }
    for (const node of all) {
      agree(edges.of(node, 'out', tag), edges.scan(tag), (id) => edges.start(id) === node);
      agree(edges.of(node, 'in', tag), edges.scan(tag), (id) => edges.end(id) === node);
      agree(
        edges.between(all[0], node, tag),
        edges.of(all[0], 'out', tag),
        (id) => edges.end(id) === node,
      );
    }
  }
  expect(viaIndex).toEqual(viaScan);
  return JSON.stringify([
    all.map((id) => [id, nodes.tags(id), [...nodes.properties(id)]]),
    edges.scan(ANY_TAG).map((id) => [id, edges.tags(id), edges.start(id), edges.end(id)]),
  ]);
}

test('every seq and pin reads as the present did then, and a rollback leaves no trace', () => {
  fc.assert(
    fc.property(transactions, (history) => {
      const store = new Store();
      const bySeq = [readAll(store.graph)];
      const pins = [];
      for (const { steps, commits } of history) {
        const transaction = store.begin();
        for (const each of steps) perform(store, transaction, each);
        pins.push([store.graph.pin(), readAll(store.graph)]);
        if (commits) transaction.commit();
        else transaction.rollback();
        bySeq[store.seq] ??= readAll(store.graph);
        expect(readAll(store.graph)).toBe(bySeq[store.seq]);
      }
      expect(bySeq.map((_, seq) => readAll(store.at(seq)))).toEqual(bySeq);
      for (const [pin, content] of pins) expect(readAll(pin)).toBe(content);
    }),
    { seed: 3, numRuns: 80 },
  );
});

function commit(store, work) {
  const transaction = store.begin();
  const result = work(transaction);
  transaction.commit();
  return result;
}

test('finding one of 100,000 versions is a search, not a walk', () => {
  const store = new Store();
  const key = store.names.keys.intern('n');
  const id = commit(store, (writer) => writer.createNode([], new Map()));
  for (let n = 2; n <= 100_000; n++)
    commit(store, (writer) => writer.setProperty('node', id, key, n));
  // Each hop looks one page up, through the only read of `start` on that path.
  let hops = 0;
  const { start } = store.journal;
  Object.defineProperty(store.journal, 'start', { get: () => ++hops && start });
  for (let seq = 2; seq < 100_000; seq += 997) {
    hops = 0;
    expect(store.at(seq).nodes.property(id, key)).toBe(seq);
    expect(hops).toBeGreaterThan(0);
    expect(hops).toBeLessThan(400);
  }
});

test('a relationship between two hubs is found without reading their lists', () => {
  const store = new Store();
  const [a, b, wanted] = commit(store, (writer) => {
    const [from, to] = [0, 1].map(() => writer.createNode([], new Map()));
    for (let n = 0; n < 2000; n++) {
      const spoke = writer.createNode([], new Map());
      writer.createRelationship('R', from, spoke, new Map());
      writer.createRelationship('R', spoke, to, new Map());
    }
    return [from, to, writer.createRelationship('R', from, to, new Map())];
  });
  store.graph.relationships.between(a, b, ANY_TAG);
  const reads = vi.spyOn(store.relationships, 'end');
  let listReads = 0;
  const counting = {
    get(list, key) {
      listReads++;
      return list[key];
    },
  };
  for (const links of [a, b].map((id) => store.nodes.links(id))) {
    for (const [name, list] of Object.entries(links)) {
      if (Array.isArray(list)) links[name] = new Proxy(list, counting);
    }
  }
  expect(store.graph.relationships.between(a, b, ANY_TAG)).toEqual([wanted]);
  expect(reads.mock.calls.length).toBeLessThan(3);
  expect(listReads).toBeGreaterThan(0);
  expect(listReads).toBeLessThan(10);
});

test('under a budget, history and deleted elements are freed, and what is kept stays right', () => {
  const store = new Store();
  const hub = commit(store, (writer) => writer.createNode(['Hub'], new Map([['colour', 'red']])));
  for (let n = 0; n < 20_000; n++) {
    const [node, edge] = commit(store, (writer) => {
      const id = writer.createNode(['Visitor'], new Map([['n', n]]));
      return [id, writer.createRelationship('IN', id, hub, new Map())];
    });
    commit(store, (writer) => [writer.delete('relationship', edge), writer.delete('node', node)]);
    store.trim(1 << 20);
  }
  expect(store.historyBytes).toBeLessThanOrEqual(1 << 20);
  expect(store.nodes.pages.filter(Boolean).length).toBeLessThan(12);
  expect(store.nodes.links(hub).retired.size).toBeLessThan(2500);
  expect(store.at(1)).toBeUndefined();
  expect(store.at(store.seq - 1).relationships.of(hub, 'in', ANY_TAG)).toHaveLength(1);
  expect(store.graph.nodes.properties(hub).get('colour')).toBe('red');
  // A budget that nothing could meet is met as far as it can be, without spinning.
  store.trim(0);
  expect(store.historyBytes).toBeLessThan(1 << 20);
});

test('the fingerprint tells apart graphs that differ only in how alike nodes are joined', () => {
  const of = (pairs) => {
    const store = new Store();
    commit(store, (writer) => {
      const ids = [0, 1, 2, 3].map(() => writer.createNode(['N'], new Map()));
      for (const [a, b] of pairs) writer.createRelationship('R', ids[a], ids[b], new Map());
    });
    return runSteps(fingerprint(store.graph));
  };
  expect(
    of([
      [0, 1],
      [1, 2],
    ]),
  ).toBe(
    of([
      [3, 0],
      [2, 3],
    ]),
  );
  const different = [
    [
      [0, 1],
      [1, 2],
    ],
    [
      [0, 1],
      [2, 3],
    ],
    [
      [0, 1],
      [0, 2],
    ],
    [
      [0, 1],
      [1, 0],
    ],
    [
      [0, 0],
      [1, 1],
    ],
  ];
  expect(new Set(different.map(of)).size).toBe(different.length);
});

test("the order of an element's keys does not depend on its neighbours", () => {
  const store = new Store();
  const keys = ['late', 'x', 'early'];
  for (const key of keys.toReversed()) store.names.keys.intern(key);
  const id = commit(store, (writer) => writer.createNode([], new Map(keys.map((key) => [key, 1]))));
  expect([...store.graph.nodes.properties(id).keys()]).toEqual(['early', 'late', 'x']);
});
