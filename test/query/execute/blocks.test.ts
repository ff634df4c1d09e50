import fc from 'fast-check';
import { expect, test } from 'vitest';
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

test('a sum is exact, whatever the order of its terms', () => {
  const terms = [0.1, 1e15 + 0.5, 1e-30, -0.1, -1e15 - 0.5];
  const session = new Session();
  session.rows('UNWIND $terms AS x CREATE (:N {x: x})', { terms });
  expect(session.rows('MATCH (n:N) RETURN sum(n.x), avg(n.x)')).toEqual([[1e-30, 1e-30 / 5]]);
  expect(session.value('UNWIND reverse($terms) AS x RETURN sum(x)', { terms })).toBe(1e-30);
});
