import { checkSame, refuse } from './checks.ts';
import { accumulate, combine, fold } from './cpu/element-wise.ts';
import { multiplyVector } from './cpu/products.ts';
import { Matrix } from './matrix.ts';
import {
  combineMatrices,
  mapMatrix,
  multiplyMatrices,
  reduceEachRow,
} from './matrix-operations.ts';
import type { Monoid, Operator, Semiring } from './operators.ts';
import { Vector } from './vector.ts';

export interface Masked<Mask> {
  /** Only places where the mask has an entry, of any value, are computed. */
  readonly mask?: Mask;
  /** Turns the mask round: only places where it has none. */
  readonly complement?: boolean;
}

/** The product `A u`. */
export function mxv(semiring: Semiring, a: Matrix, u: Vector, options?: Masked<Vector>): Vector {
  if (!(a instanceof Matrix && u instanceof Vector)) refuse('mxv takes a matrix, then a vector');
  checkSame(a.columns, u.size, "The matrix's columns and the vector's size");
  const out = outputFor(a.rows, options);
  multiplyVector(out, semiring, a, u, 'right', options);
  return new Vector(out.values);
}

/** The product `u A`: one step along the edges of an adjacency matrix. */
export function vxm(semiring: Semiring, u: Vector, a: Matrix, options?: Masked<Vector>): Vector {
  if (!(u instanceof Vector && a instanceof Matrix)) refuse('vxm takes a vector, then a matrix');
  checkSame(u.size, a.rows, "The vector's size and the matrix's rows");
  const out = outputFor(a.columns, options);
  multiplyVector(out, semiring, a, u, 'left', options);
  return new Vector(out.values);
}

function outputFor(size: number, options?: Masked<Vector>): Vector {
  if (options?.mask) checkSame(options.mask.size, size, 'The sizes of the mask and the result');
  return Vector.from(size);
}

/** The product `A B`. */
export function mxm(semiring: Semiring, a: Matrix, b: Matrix, options?: Masked<Matrix>): Matrix {
  if (!(a instanceof Matrix && b instanceof Matrix)) refuse('mxm takes two matrices');
  checkSame(a.columns, b.rows, "The left matrix's columns and the right one's rows");
  if (options?.mask) {
    checkSame(options.mask.rows, a.rows, 'The rows of the mask and the result');
    checkSame(options.mask.columns, b.columns, 'The columns of the mask and the result');
  }
  return multiplyMatrices(semiring, a, b, options?.mask, options?.complement);
}

/** The union of the entries, combined where both operands have one. */
export function eWiseAdd(operator: Operator, a: Vector, b: Vector): Vector;
export function eWiseAdd(operator: Operator, a: Matrix, b: Matrix): Matrix;
export function eWiseAdd(operator: Operator, a: Vector | Matrix, b: Vector | Matrix) {
  return elementWise(operator, a, b, 'union');
}

/** The entries that both operands have, combined. */
export function eWiseMult(operator: Operator, a: Vector, b: Vector): Vector;
export function eWiseMult(operator: Operator, a: Matrix, b: Matrix): Matrix;
export function eWiseMult(operator: Operator, a: Vector | Matrix, b: Vector | Matrix) {
  return elementWise(operator, a, b, 'intersection');
}

function elementWise(
  operator: Operator,
  a: Vector | Matrix,
  b: Vector | Matrix,
  keep: 'union' | 'intersection',
): Vector | Matrix {
  if (a instanceof Matrix && b instanceof Matrix) {
    checkSame(a.rows, b.rows, 'The numbers of rows');
    checkSame(a.columns, b.columns, 'The numbers of columns');
    return combineMatrices(operator, a, b, keep);
  }
  if (!(a instanceof Vector && b instanceof Vector)) refuse('Give two vectors or two matrices');
  checkSame(a.size, b.size, 'The sizes of the vectors');
  const out = new Vector(a.values.slice());
  if (keep === 'union') accumulate(out, operator, b);
  else combine(out, operator, a, b);
  return new Vector(out.values);
}

type Change<Place extends number[]> = (value: number, ...place: Place) => number | undefined;

/** Gives each entry a new value. An entry for which `change` gives undefined is dropped. */
export function apply(u: Vector, change: Change<[index: number]>): Vector;
export function apply(a: Matrix, change: Change<[row: number, column: number]>): Matrix;
export function apply(a: Vector | Matrix, change: Change<[number, number]>) {
  if (a instanceof Matrix) return mapMatrix(a, change);
  const changed = (value: number, index: number) => change(value, index, 0) ?? Number.NaN;
  return new Vector(
    a.values.map((value, at) => (Number.isNaN(value) ? value : changed(value, at))),
  );
}

/** All entries combined. With none it is the monoid's identity: 0 for `plus`, Infinity for `min`. */
export function reduce(monoid: Monoid, a: Vector | Matrix): number {
  return fold(monoid, a instanceof Matrix ? reduceRows(monoid, a) : a);
}

/** The entries of each row combined. An empty row gives no entry. */
export function reduceRows(monoid: Monoid, a: Matrix): Vector {
  if (!(a instanceof Matrix)) refuse('reduceRows takes a matrix');
  return new Vector(reduceEachRow(monoid, a));
}
