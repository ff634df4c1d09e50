import { describe, expect, onTestFinished, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';
import { ALGORITHM_PROCEDURES } from '../../src/query/procedures/algorithms/index.ts';

const ROADS = `
  CREATE (a:Town {name: 'a', h: 3}), (b:Town {name: 'b', h: 2}), (c:Town {name: 'c', h: 1}),
         (d:Port {name: 'd'}),
         (a)-[:ROAD {km: 1, _confidence: 0.9}]->(b), (b)-[:ROAD {km: 2, _confidence: 0.8}]->(c),
         (a)-[:RAIL {km: 9, _confidence: 0.3}]->(c), (c)-[:ROAD {km: 1}]->(d)`;

function world(setUp?: string, options = {}) {
  const db = openInMemory(options);
  onTestFinished(() => db.close());
  if (setUp) db.mutate(setUp);
  const rows = (query: string) => db.query(query).rows.map((row) => row.values);
  return { db, rows, first: (query: string) => rows(query).map(([cell]) => cell) };
}

describe('calling', () => {
  test('arguments come in order, by name, or both', () => {
    const { first } = world(ROADS);
    const ranks = (args: string) => first(`CALL algo.pageRank(${args}) YIELD rank RETURN rank`);
    expect(ranks('3, 0.5')).toEqual(ranks('{maxIterations: 3, damping: 0.5}'));
    expect(ranks('3, 0.5')).toEqual(ranks('3, {damping: 0.5}'));
    expect(ranks('')).toEqual(ranks("20, 0.85, {backend: 'cpu'}"));
    expect(ranks('')).not.toEqual(ranks('1'));
  });

  test('a bare call gives every column, the highest rank first', () => {
    const { columns, rows } = world(ROADS).db.query('CALL algo.pageRank()');
    expect(columns).toEqual(['nodeId', 'node', 'name', 'labels', 'score', 'rank']);
    const { nodeId, node, name, labels, score, rank } = rows[0].toObject();
    expect([node.id, name, labels, score]).toEqual([nodeId, 'd', ['Port'], rank]);
  });

  test('a node is given as itself, its nodeId or its name', () => {
    const { first } = world(ROADS);
    for (const source of ['b', 'id(b)', "'b'", '{source: b}']) {
      const query = `MATCH (b {name: 'b'}) CALL algo.bfs(${source}) YIELD name RETURN name`;
      expect(first(query)).toEqual(['b', 'c', 'd']);
    }
  });

  test.each([
    ["labels: 'Town'", ['a0', 'b1', 'c1']],
    ["types: ['ROAD']", ['a0', 'b1', 'c2', 'd3']],
    ['minConfidence: 0.85', ['a0', 'b1']],
    ["direction: 'in'", ['a0']],
    ['maxDepth: 1', ['a0', 'b1', 'c1']],
  ])('%s narrows the graph', (option, reached) => {
    const query = `CALL algo.bfs('a', {${option}}) YIELD name, depth RETURN name + toString(depth)`;
    expect(world(ROADS).first(query)).toEqual(reached);
  });

  test.each([
    ['pageRank({dampng: 0.5})', 'INVALID_ARGUMENT', /no option 'dampng'/],
    ['pageRank(20, 1.5)', 'INVALID_ARGUMENT', /damping must be a number from 0 to 1, not 1.5/],
    ['pageRank(5, {maxIterations: 6})', 'INVALID_ARGUMENT', /given twice/],
    ['pageRank({sources: []})', 'INVALID_ARGUMENT', /at least one node/],
    ["pageRank({backend: 'cuda'})", 'INVALID_ARGUMENT', /one of 'auto', 'cpu', 'webgpu'/],
    ["pageRank({backend: 'webgpu'})", 'BACKEND_UNAVAILABLE', /synchronous/],
    ["louvain({backend: 'webgpu'})", 'BACKEND_UNAVAILABLE', /CPU only/],
    ['kCore(3)', 'INVALID_ARGUMENT', /map of options/],
    ['bfs()', 'INVALID_ARGUMENT', /source must be given/],
    ["bfs('z')", 'ENTITY_NOT_FOUND', /node 'z' is not in/],
    ["bfs('d', {labels: 'Town'})", 'ENTITY_NOT_FOUND', /node 'd' is not in/],
    ["maxFlow('a', 'a')", 'INVALID_ARGUMENT', /must differ/],
    ["astar('a', 'd', 'km', 'name')", 'INVALID_ARGUMENT', /'name' of node \d+ must be/],
    ['density({asOfSeq: 99})', 'SEQ_OUT_OF_RANGE', /future/],
  ])('algo.%s is refused', (call, code, message) => {
    const attempt = () => world(ROADS).db.query(`CALL algo.${call}`);
    expect(attempt).toThrow(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
  });

  test('a name that fits several nodes is refused', () => {
    const { db } = world("CREATE ({name: 'twin'}), ({name: 'twin'})");
    expect(() => db.query("CALL algo.bfs('twin')")).toThrow(/2 nodes are called 'twin'/);
  });

  test('a misspelt label, type or weight does not pass in silence', () => {
    const call =
      "CALL algo.pageRank({labels: ['Town', 'Prot'], types: ['ROAD', 'X'], weight: 'kms'})";
    expect(world(ROADS).db.query(call).warnings.join()).toMatch(/'Prot'.*'X'.*'kms'/);
    expect(() => world(ROADS, { strictLabels: true }).db.query(call)).toThrow(/label 'Prot'/);
  });

  test('PROFILE says what ran', () => {
    expect(world(ROADS).rows('PROFILE CALL algo.pageRank()').join()).toMatch(/backend cpu/);
  });

  test('a long run is stopped by the time limit', () => {
    const { db } = world(ROADS, { limits: { timeoutMs: 200 } });
    expect(() => db.query('CALL algo.pageRank(2000000000)')).toThrow(
      expect.objectContaining({ code: 'QUERY_TIMEOUT' }),
    );
  });

  test('a query sees its own writes, and can store a result', () => {
    const { db, first } = world(ROADS);
    db.mutate(`MATCH (d:Port), (a {name: 'a'}) CREATE (d)-[:FERRY]->(a)
      WITH 1 AS done CALL algo.stronglyConnectedComponents() YIELD node, component
      SET node.component = component`);
    expect(first('MATCH (n) RETURN count(DISTINCT n.component)')).toEqual([1]);
  });
});

describe('odd graphs', () => {
  const needsNodes = /bfs|sssp|dijkstra|astar|confidencePath|maxFlow/;
  const extra = { 'algo.nearestNodes': 'point({x: 0, y: 0})', 'algo.dbscan': '1' };
  const calls = ALGORITHM_PROCEDURES.filter(({ name }) => !needsNodes.test(name)).map(
    ({ name }) => `CALL ${name}(${extra[name] ?? ''})`,
  );

  test.each(calls)('%s gives nothing but zeros for an empty graph', (call) => {
    const cells = world().rows(call).flat(2);
    expect(cells.filter(Boolean)).toEqual([]);
  });

  test.each(calls)('%s gives only finite numbers for one lone node', (call) => {
    const cells = world('CREATE ({x: 0, y: 0})').rows(call).flat();
    expect(cells.filter((cell) => typeof cell === 'number' && !Number.isFinite(cell))).toEqual([]);
  });

  test.each([
    ['-1', "dijkstra('a', 'b', 'w')", /must not be negative, but relationship \d+ has -1/],
    ['-1', "pageRank({weight: 'w'})", /must not be negative/],
    ['-1', "louvain({weight: 'w'})", /must not be negative/],
    ['-1', "maxFlow('a', 'b', 'w')", /must not be negative/],
    ['-1', "sssp('a', 'w', {direction: 'both'})", /cycle of negative weight/],
    ['0', "betweenness({weight: 'w'})", /must be above 0/],
    ["'far'", "sssp('a', 'w')", /'w' of relationship \d+ is not a finite number/],
    ['0.0 / 0.0', "sssp('a', 'w')", /not a finite number/],
  ])('a weight of %s is refused by algo.%s', (weight, call, message) => {
    const { db } = world(`CREATE ({name: 'a'})-[:R {w: ${weight}}]->({name: 'b'})`);
    expect(() => db.query(`CALL algo.${call}`)).toThrow(message);
  });

  test('weights of 0 leave ranks that sum to 1, and nodes on their own', () => {
    const { first } = world('CREATE ()-[:R {w: 0}]->()');
    expect(first("CALL algo.pageRank({weight: 'w'}) YIELD rank RETURN rank")).toEqual([0.5, 0.5]);
    expect(first("CALL algo.leiden({weight: 'w'}) YIELD modularity RETURN modularity")).toEqual([
      0, 0,
    ]);
  });

  test('a cycle is named when it prevents an order', () => {
    const { db } = world("CREATE (a {name: 'a'})-[:R]->({name: 'b'})-[:R]->(a)");
    expect(() => db.query('CALL algo.topologicalSort()')).toThrow(/cycle through 'a', 'b'/);
  });

  test('two linked nodes are one community', () => {
    const query = 'CALL algo.communityDetection() YIELD community RETURN count(DISTINCT community)';
    expect(world('CREATE ()-[:R]->()').first(query)).toEqual([1]);
  });

  test('a path of 15,000 nodes overflows no stack', () => {
    const { db, first } = world();
    const step = (id: number) => ({ id, relation: 'R', target: id + 1, source: 's', time: 1 });
    db.observe(Array.from({ length: 14_999 }, (_, id) => step(id)));
    const distinct = (call: string, column: string) =>
      first(`CALL algo.${call} YIELD ${column} RETURN count(DISTINCT ${column})`)[0];
    expect(distinct('connectedComponents()', 'component')).toBe(1);
    expect(distinct('stronglyConnectedComponents()', 'component')).toBe(15_000);
    expect(distinct('biconnectedComponents()', 'component_id')).toBe(14_999);
    expect(distinct("bfs('0')", 'depth')).toBe(15_000);
    expect(first("CALL algo.maxFlow('0', '14999')")).toEqual([1]);
  });

  test('A* is right with estimates that are admissible but not consistent', () => {
    const { first } = world(`
      CREATE (s {name: 's'})-[:R {w: 1}]->(a {h: 4})-[:R {w: 1}]->(c)-[:R {w: 3}]->({name: 't'}),
             (s)-[:R {w: 1}]->(b {h: 1})-[:R {w: 2}]->(c)`);
    expect(first("CALL algo.astar('s', 't', 'w', 'h') YIELD distance RETURN distance")).toEqual([
      5,
    ]);
  });

  test('sampled betweenness depends on the seed alone', () => {
    const { rows } = world(ROADS);
    const sampled = (seed: number) =>
      rows(`CALL algo.betweenness({samples: 2, seed: ${seed}}) YIELD betweenness RETURN *`).join();
    expect(sampled(1)).toBe(sampled(1));
    expect(new Set([1, 2, 3, 4, 5, 6].map(sampled)).size).toBeGreaterThan(1);
  });
});

describe('time', () => {
  const T = 1_700_000_000_000;
  const link = (id, target, afterMs, confidence = 1) => ({
    ...{ id, relation: 'R', target, confidence },
    ...{ source: 'cam', time: T + afterMs },
  });

  test('the past is read by seq, by time and through db.at, between reads of the present', () => {
    const { db, first } = world();
    db.observe([link('a', 'b', 0), link('b', 'c', 5000), link('c', 'a', 1000)]);
    const count = (options: string) => first(`CALL algo.triangleCount({${options}})`)[0];
    expect(['', 'asOfSeq: 2', '', `asOfTime: ${T + 2000}`, ''].map(count)).toEqual([1, 0, 1, 0, 1]);
    const then = `{asOfTime: datetime({epochMillis: ${T + 2000}})}`;
    expect(first(`CALL algo.bfs('c', ${then}) YIELD name RETURN name`)).toEqual(['c', 'a', 'b']);
    expect(db.at(1).query('CALL algo.kCore()').rowCount).toBe(2);
  });

  test('confidence fades with the clock, though the relationship is not written', () => {
    const { db, first } = world(undefined, { rules: { halfLifeMs: 1000 } });
    const surest = "CALL algo.confidencePath('a', 'b') YIELD confidence RETURN confidence";
    const reached = "CALL algo.bfs('a', {minConfidence: 0.5}) YIELD name RETURN name";
    db.observe([link('a', 'b', 0, 0.8)]);
    expect([first(surest), first(reached)]).toEqual([[0.8], ['a', 'b']]);
    const before = db.seq;
    db.observe([link('y', 'z', 1000)]);
    expect([first(surest), first(reached)]).toEqual([[expect.closeTo(0.4, 9)], ['a']]);
    expect(db.at(before).query(surest).rows[0].values).toEqual([0.8]);
  });

  test('tracks that move together are one thing; those that cross or follow are not', () => {
    const { db, rows } = world();
    for (let step = 0; step <= 100; step++) {
      const seen = (id, source, x, y) => ({ id, source, x, y, time: T + 100 * step });
      db.observe([
        seen('radar-1', 'radar', step, 0),
        seen('cam-7', 'cam', step + 0.3, 0.4),
        seen('crosser', 'cam', 100, 100 - step),
        seen('follower', 'cam', step - 20, 0),
      ]);
    }
    const pairs = (args: string) =>
      rows(`CALL algo.entityResolution(${args}) YIELD node1, node2, similarity, distance, samples
        RETURN node1.id, node2.id, similarity, distance, samples`);
    expect(pairs('')).toEqual([['radar-1', 'cam-7', 1, expect.closeTo(0.5, 9), 10]]);
    expect(pairs('0.2')).toEqual([]);
    expect(pairs('{minSimilarity: 0}').map((row) => row[2])).toEqual([1, 0.1, 0.1]);
  });
});
