import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import * as algebra from '../../src/algebra/public.ts';
import { seededRandom } from '../../src/algorithms/index.ts';

const { apply, eWiseAdd, eWiseMult, Matrix, mxm, mxv, reduce, reduceRows, Vector, vxm } = algebra;

/** The model: every place written out, undefined where there is no entry. */
type Cells = (number | undefined)[];

const OPERATORS = {
  plus: (a, b) => a + b,
  times: (a, b) => a * b,
  min: Math.min,
  max: Math.max,
  or: (a, b) => Number(a !== 0 || b !== 0),
  and: (a, b) => Number(a !== 0 && b !== 0),
  any: (a) => a,
  minus: (a, b) => a - b,
  distance: (a, b) => Math.abs(a - b),
  first: (a) => a,
  second: (_, b) => b,
  pair: () => 1,
};
const SEMIRINGS = Object.values(algebra).filter((each) => 'multiply' in each) as algebra.Semiring[];
const RUNS = { seed: 8, numRuns: 400 };

/** From empty to full, so that pushing, pulling and the loops for full vectors all have a turn. */
const cells = (size: number) =>
  fc.constantFrom(0, 1, 5, 10).chain((tenths) => {
    const cell = fc.tuple(fc.nat(9), fc.nat(4)).map(([draw, x]) => (draw < tenths ? x : undefined));
    return fc.array(cell, { minLength: size, maxLength: size });
  });
const grid = (rows: number, columns: number) =>
  fc.array(cells(columns), { minLength: rows, maxLength: rows });

const present = (row: Cells) => [...row.entries()].filter(([, value]) => value !== undefined);
const entries = (rows: Cells[]) =>
  rows.flatMap((row, at) => present(row).map((entry) => [at, ...entry]));
const vectorOf = (row: Cells) => Vector.from(row.length, present(row) as never);
const matrixOf = (rows: Cells[]) =>
  Matrix.from(rows.length, rows[0].length, entries(rows).reverse() as never);
const flipped = (rows: Cells[]) => rows[0].map((_, column) => rows.map((row) => row[column]));

function both(operator: string, u: Cells, v: Cells): Cells {
  return u.map((a, at) =>
    a === undefined || v[at] === undefined ? undefined : OPERATORS[operator](a, v[at]),
  );
}

function sum(monoid: string, row: Cells) {
  const terms = row.filter((value) => value !== undefined);
  return terms.length > 0 ? terms.reduce((a, b) => OPERATORS[monoid](a, b)) : undefined;
}

const dot = ({ add, multiply }: algebra.Semiring, u: Cells, v: Cells) =>
  sum(add, both(multiply, u, v));
const masked = (row: Cells, mask: Cells | null, complement: boolean) =>
  row.map((value, at) => (!mask || (mask[at] === undefined) === complement ? value : undefined));

describe('against a dense model', () => {
  const semiring = fc.constantFrom(...SEMIRINGS);

  test('mxv and vxm, with and without masks', () => {
    const given = [semiring, grid(7, 11), cells(11), fc.option(cells(7), { freq: 2 })] as const;
    const property = fc.property(...given, fc.boolean(), (ring, a, u, mask, complement) => {
      const options = { mask: mask ? vectorOf(mask) : undefined, complement };
      const expected = (each) => present(masked(a.map(each), mask, complement));
      const right = mxv(ring, matrixOf(a), vectorOf(u), options);
      expect([...right]).toEqual(expected((row) => dot(ring, row, u)));
      expect(right.count).toBe([...right].length);
      const left = vxm(ring, vectorOf(u), matrixOf(flipped(a)), options);
      expect([...left]).toEqual(expected((row) => dot(ring, u, row)));
    });
    fc.assert(property, RUNS);
  });

  test('mxm, with and without masks', () => {
    const given = [semiring, grid(5, 6), grid(6, 7), fc.option(grid(5, 7), { freq: 2 })] as const;
    const property = fc.property(...given, fc.boolean(), (ring, a, b, mask, complement) => {
      const options = { mask: mask ? matrixOf(mask) : undefined, complement };
      const product = a.map((row) => flipped(b).map((column) => dot(ring, row, column)));
      const expected = product.map((row, at) => masked(row, mask?.[at] ?? null, complement));
      expect([...mxm(ring, matrixOf(a), matrixOf(b), options)]).toEqual(entries(expected));
    });
    fc.assert(property, RUNS);
  });

  test('element-wise operations, reductions and the transpose', () => {
    const operator = fc.constantFrom(...Object.keys(OPERATORS).filter((name) => name !== 'any'));
    const property = fc.property(operator, grid(4, 9), grid(4, 9), (name: never, a, b) => {
      const common = a.map((row, at) => both(name, row, b[at]));
      const union = common.map((row, i) => row.map((value, j) => value ?? a[i][j] ?? b[i][j]));
      expect([...eWiseMult(name, matrixOf(a), matrixOf(b))]).toEqual(entries(common));
      expect([...eWiseAdd(name, matrixOf(a), matrixOf(b))]).toEqual(entries(union));
      expect([...eWiseMult(name, vectorOf(a[0]), vectorOf(b[0]))]).toEqual(present(common[0]));
      expect([...eWiseAdd(name, vectorOf(a[0]), vectorOf(b[0]))]).toEqual(present(union[0]));
      expect([...matrixOf(a).transpose()]).toEqual(entries(flipped(a)));
      expect([...reduceRows('max', matrixOf(a))]).toEqual(present(a.map((row) => sum('max', row))));
      expect(reduce('plus', matrixOf(a))).toBe(sum('plus', a.flat()) ?? 0);
      expect(reduce('min', vectorOf(a[0]))).toBe(sum('min', a[0]) ?? Infinity);
    });
    fc.assert(property, RUNS);
  });
});

test.each([true, false])(
  'a large product is the same to the bit each time; valued: %s',
  (valued) => {
    const random = seededRandom(8);
    const index = (size: number) => Math.floor(random() ** 3 * size);
    const entry = () => [index(9000), index(5000), valued ? random() : 1] as const;
    const a = Matrix.from(9000, 5000, Array.from({ length: 40_000 }, entry), 'max');
    const [u, v] = [5000, 9000].map((length) => Vector.dense(Array.from({ length }, random)));
    const products = () => [mxv(algebra.plusTimes, a, u), vxm(algebra.plusTimes, v, a)];
    const instances = vi.spyOn(WebAssembly.Instance.prototype, 'exports', 'get');
    const first = JSON.stringify(products().map((each) => [...each]));
    expect(instances).toHaveBeenCalledTimes(0);
    products();
    products();
    expect(JSON.stringify(products().map((each) => [...each]))).toBe(first);
    expect(instances).toHaveBeenCalledTimes(2);
    instances.mockRestore();
  },
);

test('entries in one place are combined', () => {
  const repeated = [5, 2, 9].map((value) => [0, 1, value] as const);
  expect(Matrix.from(1, 2, repeated).get(0, 1)).toBe(16);
  expect(Matrix.from(1, 2, repeated, 'min').get(0, 1)).toBe(2);
  expect(Matrix.from(1, 2, repeated, 'second').get(0, 1)).toBe(9);
  expect(Matrix.from(1, 2, repeated).get(0, 0)).toBeUndefined();
});

test('apply changes and drops entries, and leaves its operand alone', () => {
  const u = Vector.dense([1, 2, 3]);
  expect(apply(u, (value, index) => (index === 1 ? undefined : value * 2)).toArray(-1)).toEqual([
    2, -1, 6,
  ]);
  expect(u.toArray()).toEqual([1, 2, 3]);
});

test('a result that is not a number is no entry', () => {
  const [zero, other] = [Vector.dense([0, 6]), Vector.dense([0, 3])];
  expect([...eWiseMult('divide', zero, other)]).toEqual([[1, 2]]);
  expect(eWiseAdd('divide', zero, other).count).toBe(1);
  const empty = Matrix.from(1, 1, [[0, 0, 0]]);
  expect(eWiseMult('divide', empty, empty).count).toBe(0);
});

test.each([
  ['plus', 'divide', 2],
  ['min', 'divide', 2],
  ['or', 'divide', 1],
] as const)('%s-%s leaves out divisions by 0, whichever kernel runs', (add, multiply, expected) => {
  // The same row meets a full vector, a nearly full one and a very sparse one.
  for (const size of [5, 6, 100]) {
    const [row, divisors] = [
      [0, 3, 6, 0, 1],
      [0, 0, 3, 0, 0],
    ];
    const a = Matrix.from(
      size,
      size,
      row.map((value, at) => [0, at, value]),
    );
    const b = Matrix.from(
      size,
      1,
      divisors.map((value, at) => [at, 0, value]),
    );
    const u = Vector.from(size, divisors.entries());
    expect([...mxv({ add, multiply }, a, u)]).toEqual([[0, expected]]);
    expect([...mxm({ add, multiply }, a, b)]).toEqual([[0, 0, expected]]);
  }
});

test('a logical sum of one entry is 0 or 1', () => {
  expect(reduceRows('or', Matrix.from(1, 1, [[0, 0, 5]])).toArray()).toEqual([1]);
});

test.each([
  [() => mxv(algebra.orAnd, Vector.from(2) as never, Matrix.from(2, 2) as never), /matrix, then/],
  [() => mxm(algebra.orAnd, Vector.from(2) as never, Vector.from(2) as never), /two matrices/],
  [() => Vector.from(-1), /size must be a whole number/],
  [() => Vector.from(2, [[2, 1]]), /no index 2 among 2/],
  [() => Vector.dense([Number.NaN]), /finite/],
  [() => Matrix.from(2, 2, [[0, 0.5]]), /no column 0.5/],
  [() => mxv(algebra.orAnd, Matrix.from(2, 3), Vector.from(2)), /are 3 and 2/],
  [() => vxm(algebra.orAnd, Vector.from(2), Matrix.from(2, 3), { mask: Vector.from(2) }), /mask/],
  [() => eWiseAdd('plus', Vector.from(1), Matrix.from(1, 1) as never), /two vectors or two/],
  [() => eWiseAdd('a + b' as never, Vector.from(1), Vector.from(1)), /is no operator/],
  [() => reduce('minus' as never, Vector.from(1)), /is no monoid/],
])('bad operands are refused: %#', (attempt, message) => {
  expect(attempt).toThrow(message);
});
