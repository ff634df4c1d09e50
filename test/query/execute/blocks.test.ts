import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openInMemory } from '../../../src/index.ts';
import { Session } from './session.ts';

const numbers = fc.oneof(
  fc.integer({ min: -3, max: 3 }),
  fc.double({ min: -3, max: 3 }),
  fc.double({ min: -1e15, max: 1e15 }),
  fc.constant(null),
);
const anything = fc.oneof(numbers, fc.constantFrom('a', 'b', true, Number.NaN, 2n ** 60n, [1]));
const nodes = fc.array(fc.record({ v: anything, w: numbers, g: fc.constantFrom(1, 'x', null) }), {
  minLength: 40,
  maxLength: 120,
});
const comparisons = fc.constantFrom('<', '<=', '>', '>=');

test('a scan that runs by blocks gives what its operators give a row at a time', () => {
  const property = fc.property(nodes, comparisons, anything, (rows, operator, bound) => {
    const session = new Session();
    session.rows('UNWIND $rows AS row CREATE (n:N) SET n = row', { rows });
    session.rows('MATCH (n:N {g: 1}) SET n.w = 0.1, n.v = 1.0');
    for (const moment of ['', 'AS OF seq 1']) {
      for (const where of [`n.v ${operator} $bound`, `$bound ${operator} n.v AND n.w < 2`]) {
        for (const items of [
          'id(n)',
          'count(n), sum(n.w), avg(n.w)',
          'n.g, count(*), collect(DISTINCT n.v)',
        ]) {
          const run = (condition: string, between: string) =>
            session.rows(`MATCH (n:N) ${moment} WHERE ${condition} ${between} RETURN ${items}`, {
              bound,
            });
          expect(run(where, '')).toEqual(run(`(${where}) = true`, 'WITH n SKIP 0'));
        }
      }
    }
  });
  fc.assert(property, { numRuns: 12, seed: 3 });
});

const sightings = fc.array(
  fc.record({
    id: fc.nat(40),
    label: fc.constantFrom('Fading', 'Steady'),
    source: fc.constantFrom('a', 'b'),
    time: fc.nat(3000).map((ms) => 1.7e12 + ms / 4),
    confidence: fc.constantFrom(1, 0.5, 0.3, 0),
    x: fc.constantFrom(0, 1, 0.25, -1.5),
    y: fc.constant(0.5),
  }),
  { minLength: 30, maxLength: 60 },
);
const FADING = 'CREATE DECAY POLICY p HALF_LIFE 1 SECONDS; ALTER LABEL Fading SET DECAY POLICY p';
const OVERWRITES = `MATCH (n {id: '1'}) SET n.x = 7, n._confidence = 1;
  MATCH (n {id: '2'}) SET n._timestamp_ms = 1.7e12;
  CREATE (:Fading {x: 0.75, _confidence: 0.9, _timestamp_ms: 1700000000000}), (:Fading)`;

test('so does a scan of what was observed, now and in the past, fading or overwritten', () => {
  const property = fc.property(sightings, sightings, fc.boolean(), (first, second, fades) => {
    using database = openInMemory({ wholeFloats: true });
    database.observe(first);
    database.mutate(fades ? `${FADING}; ${OVERWRITES}` : OVERWRITES);
    const { seq } = database;
    database.observe(second);
    const keys = ['x', 'z', '_confidence', '_base_confidence', '_timestamp_ms', '_source_count'];
    for (const moment of ['', 'AS OF seq 20', `AS OF seq ${seq}`]) {
      for (const key of keys) {
        const items = `count(n), sum(n.${key}), collect(n.${key})`;
        const valuesOf = (rest: string) =>
          database.query(`MATCH (n) ${moment} ${rest} RETURN ${items}`).rows[0].values;
        expect(valuesOf('')).toEqual(valuesOf('WITH n SKIP 0'));
        const test = `n.${key} >= 0.25`;
        expect(valuesOf(`WHERE ${test}`)).toEqual(valuesOf(`WHERE (${test}) = true WITH n SKIP 0`));
      }
    }
  });
  fc.assert(property, { numRuns: 20, seed: 4 });
});

test('a scan of many pages follows writes, deletions and rollbacks', () => {
  const session = new Session('UNWIND range(1, 3000) AS i CREATE (:N {i: i, x: i + 0.5})');
  const summary = () =>
    session.rows('MATCH (n:N) WHERE n.x >= 1000.5 RETURN count(n), sum(n.i)')[0];
  expect(summary()).toEqual([2001, 4_002_000]);
  session.rows('MATCH (n:N {i: 1}) SET n.x = 5000.5');
  session.rows('MATCH (n:N {i: 2000}) DELETE n');
  session.error(
    'MATCH (n:N) SET n.x = 0 WITH count(*) AS all MATCH (m:N) WHERE m.x < 1 RETURN 1 / m.x',
  );
  expect(summary()).toEqual([2001, 4_000_001]);
});

test('a sum is exact, whatever the order of its terms', () => {
  const terms = [0.1, 1e15 + 0.5, 1e-30, -0.1, -1e15 - 0.5];
  const session = new Session();
  session.rows('UNWIND $terms AS x CREATE (:N {x: x})', { terms });
  expect(session.rows('MATCH (n:N) RETURN sum(n.x), avg(n.x)')).toEqual([[1e-30, 1e-30 / 5]]);
  expect(session.value('UNWIND reverse($terms) AS x RETURN sum(x)', { terms })).toBe(1e-30);
});
