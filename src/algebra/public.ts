/** `orrery/algebra`: sparse linear algebra over semirings, in the manner of GraphBLAS. */

export { Matrix, type MatrixEntry } from './matrix.ts';
export {
  apply,
  eWiseAdd,
  eWiseMult,
  type Masked,
  mxm,
  mxv,
  reduce,
  reduceRows,
  vxm,
} from './operations.ts';
export {
  anyPair,
  type Monoid,
  maxMin,
  maxTimes,
  minPlus,
  type Operator,
  orAnd,
  plusPair,
  plusTimes,
  type Semiring,
} from './operators.ts';
export { Vector } from './vector.ts';
