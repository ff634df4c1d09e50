import type { Backend } from '../backend.ts';
import { Vector } from '../vector.ts';
import { accumulate, combine, fold, gather, scatterMin } from './element-wise.ts';
import { sumMaskedRows } from './masked-product.ts';
import { measure } from './measure.ts';
import { mode } from './mode.ts';
import { multiplyVector } from './products.ts';

/** The back end that is always there: one thread, doubles throughout. */
export const cpu: Backend<Vector> = {
  roundsPerCheck: 1,
  precision: 4 * Number.EPSILON,

  vector: (size, _, fill) =>
    new Vector(new Float64Array(size).fill(fill ?? Number.NaN), fill === undefined ? 0 : size),
  load: (values) => new Vector(values),
  *read(u) {
    yield;
    return u.values;
  },
  *isEmpty(u) {
    yield;
    return u.count === 0;
  },
  *pause() {
    yield;
  },

  mxv: (out, semiring, a, u, options) => multiplyVector(out, semiring, a, u, 'right', options),
  vxm: (out, semiring, u, a, options) => multiplyVector(out, semiring, a, u, 'left', options),
  mxmRows: sumMaskedRows,

  eWiseMult: combine,
  apply: (out, operator, u, scalar) =>
    combine(out, operator, u, typeof scalar === 'number' ? scalar : scalar.values[0]),
  accumulate,
  reduce(out, monoid, u) {
    out.values[0] = fold(monoid, u);
    out.wrote(1, false);
  },

  gather,
  scatterMin,
  mode,
  measure,
};
