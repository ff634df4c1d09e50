import { expect, test } from 'vitest';
import { seededRandom } from '../../src/algorithms/index.ts';
import { openInMemory } from '../../src/index.ts';
import { useSteppingClock } from '../support/stepping-clock.ts';
import { details, inMemory, live, type Querier, rows } from './history.ts';

const LATTICE = 'UNWIND range(0, 2499) AS k CREATE (:Item {k: k, x: k % 50, y: k / 50})';

/** Within CASE the planner cannot see the condition, and scans. */
function compare(
  database: Querier,
  condition: string,
  parameters: Record<string, unknown>,
): number {
  const matching = (test: string) => `MATCH (n:Item) WHERE ${test} RETURN n.k AS k`;
  expect(details(database, 'SpatialSeek', matching(condition), parameters)).toContain('(n:Item)');
  const found = rows(database, matching(condition), parameters);
  expect(found, condition).toEqual(
    rows(database, matching(`CASE WHEN ${condition} THEN true END`), parameters),
  );
  return found.length;
}

function compareNearest(database: Querier, centre: object): void {
  const call = 'CALL algo.nearestNodes(point($centre), $labels, 5) YIELD nodeId, distance RETURN *';
  // Only a single label is looked up in the index.
  expect(rows(database, call, { centre, labels: 'Item' })).toEqual(
    rows(database, call, { centre, labels: ['Item', 'Item'] }),
  );
}

test('Cartesian shapes equal a scan through any history', () => {
  const random = seededRandom(1);
  const whole = () => Math.floor(random() * 40) - 20;
  const place = () => ({ x: whole(), y: whole(), z: random() < 0.1 ? 1 : null });
  let found = 0;
  live({
    random,
    size: 120,
    properties: place,
    check(database) {
      const [c, r] = [place(), Math.floor(random() * 12)];
      for (const condition of [
        'distance(n, point($c)) <= $r',
        '$r > point.distance($c, point({x: n.y, y: n.x}))',
        'point.withinBBox(n, $c, {x: $c.x + $r, y: $c.y + 5})',
        'point.withinPolygon(n, [[$c.x, $c.y], [$c.x + $r, 0], [0, 9]])',
        '$c.x <= n.x < $c.x + $r AND n.y > $c.y AND $c.y + 9 >= n.y',
      ]) {
        found += compare(database, condition, { c, r });
      }
      compareNearest(database, c);
    },
  });
  expect(found).toBeGreaterThan(300);
});

test('geodetic shapes equal a scan at the poles and the date line', () => {
  const random = seededRandom(2);
  const edge = (limit: number) =>
    Math.sign(random() - 0.5) * (limit - Math.floor(random() ** 3 * 400) / 10);
  const place = () => ({
    longitude: edge(180) * (random() < 0.2 ? random() : 1),
    latitude: edge(90),
  });
  let found = 0;
  live({
    random,
    size: 120,
    properties: place,
    check(database) {
      const parameters = { c: place(), d: place(), r: 10 ** (3 + random() * 4.5) };
      found += compare(database, 'distance(n, $c) < $r', parameters);
      found += compare(database, 'point.withinBBox(n, $c, $d)', parameters);
      const corners = [place(), place(), place()];
      found += compare(database, 'point.withinPolygon(n, $corners)', { corners });
      compareNearest(database, parameters.c);
    },
  });
  expect(found).toBeGreaterThan(300);
});

test('a look-up examines only what is near, and reads only what has moved', () => {
  const database = inMemory(LATTICE);
  const near = 'MATCH (n:Item) WHERE distance(n, point({x: 20, y: 20})) < 1.5 RETURN count(*) AS n';
  const work = () => details(database, 'SpatialSeek', near);
  expect(rows(database, `EXPLAIN ${near}`).at(-1)).toMatchObject({
    operator: 'SpatialSeek',
    details: '(n:Item) in circle(point({x: 20, y: 20}), 1.5)',
  });
  expect(work()).toMatch(/; 2500 nodes indexed; \d\d nodes examined$/);
  database.mutate('MATCH (n:Item {k: 0}) SET n.x = 20.5, n.y = 20');
  expect(work()).toMatch(/; 1 nodes indexed; \d\d nodes examined$/);
  expect(rows(database, near)).toEqual([{ n: 10 }]);
  const nearest = 'CALL algo.nearestNodes(point({x: 20, y: 20}), "Item", 3)';
  expect(details(database, 'ProcedureCall', nearest)).toMatch(/spatial index, \d\d nodes examined/);
});

test('ranges are scanned until they have been asked for often enough', () => {
  const database = inMemory(`${LATTICE}; MATCH (n:Item) SET n.at = point(n)`);
  for (const of of ['n', 'n.at']) {
    const box = `MATCH (n:Item) WHERE ${of}.x >= 3 AND ${of}.x < 6 AND 3 < ${of}.y <= 5 RETURN count(*) AS n`;
    expect(details(database, 'SpatialSeek', box)).toContain('scanned');
    for (let round = 0; round < 20; round++) expect(rows(database, box)).toEqual([{ n: 6 }]);
    expect(details(database, 'SpatialSeek', box)).toMatch(/; \d\d nodes examined/);
  }
});

test('a join looks around each row, also while the query writes', () => {
  const database = inMemory(LATTICE);
  const pairs = 'MATCH (a:Item), (b:Item) WHERE distance(a, b) < 1.1 AND a.k < b.k';
  expect(details(database, 'SpatialSeek', `${pairs} RETURN count(*)`)).toContain('circle(a, 1.1)');
  const moved = database.mutate(`${pairs} SET b.x = b.x + 1000 RETURN count(*) AS n`);
  expect(moved.rows[0].get('n')).toBe(2 * 50 * 49);
});

const rowOf = (count) => `UNWIND range(0, ${count} - 1) AS k CREATE (:Item {k: k, x: k, y: 0})`;

test('a large label is indexed whole once scans have paid for that', () => {
  const database = inMemory(rowOf(20_000));
  const near = 'MATCH (n:Item) WHERE distance(n, {x: 16384, y: 0}) <= 2 RETURN n.k AS k';
  expect(details(database, 'SpatialSeek', near)).toContain('scanned');
  expect(details(database, 'SpatialSeek', near)).toMatch(/; 20000 nodes indexed; \d+ nodes exam/);
  expect(details(database, 'SpatialSeek', near)).not.toContain('indexed');
  expect(rows(database, near).map(({ k }) => k)).toEqual([16382, 16383, 16384, 16385, 16386]);
});

test('look-ups of different moments, which pause while they index, each find their own', async () => {
  using database = openInMemory({ limits: { timeoutMs: 1e9 } });
  database.mutate(rowOf(6000));
  for (let moves = 0; moves < 2; moves++) database.mutate('MATCH (n:Item) SET n.x = n.x + 10');
  const near = 'MATCH (n:Item) AS OF seq $seq WHERE distance(n, {x: 100, y: 0}) < 1 RETURN n.k';
  useSteppingClock();
  const lookUp = (seq) => database.queryAsync(near, { seq });
  const found = await Promise.all([1, 2, 3, 1].map(lookUp));
  const keys = found.map((result) => result.rows.map((row) => row.get('n.k')));
  expect(keys).toEqual([[100], [90], [80], [100]]);
});

test('observed positions are found at any seq and event time', () => {
  const database = inMemory();
  const report = (time: number, x: number) =>
    database.observe(
      Array.from({ length: 100 }, (_, id) => ({
        label: 'Item',
        id,
        source: 's',
        time,
        x: id + x,
        y: 0,
      })),
    );
  report(1_700_000_000, 0);
  report(1_700_000_010, 5);
  const at = (moment: string) =>
    rows(
      database,
      `MATCH (n:Item) ${moment} WHERE distance(n, {x: 7, y: 0}) < 0.5 RETURN n.id AS id`,
    );
  const moments = ['', 'AS OF seq 100', '', 'AS OF TIME 1700000005000', ''];
  expect(moments.map((moment) => at(moment)[0].id)).toEqual(['2', '7', '2', '7', '2']);
});

test('odd shapes and positions give what a scan gives', () => {
  const database = inMemory(`${LATTICE}; CREATE (:Item {x: 1e200, y: -1e200}), (:Item)`);
  for (const r of [0, -1, null, 'far', 1e-300, 1e300, Number.POSITIVE_INFINITY, Number.NaN]) {
    compare(database, 'distance(n, {x: 3, y: 3}) <= $r', { r });
  }
  compare(database, 'distance(n, $c) < 5', { c: null });
  const near = 'MATCH (n:Item) WHERE distance(n, $c) < 1 RETURN n';
  expect(() => database.query(near, { c: { x: 'a', y: 0 } })).toThrow('finite number');
  database.mutate("CREATE (:Item {x: 'left', y: 0})");
  expect(() => database.query(near, { c: { x: 0, y: 0 } })).toThrow('finite number');
});
