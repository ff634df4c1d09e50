/** `orrery/algebra`: sparse linear algebra over semirings, in the manner of GraphBLAS. */

export { Matrix, type MatrixEntry } from './matrix.ts';
export * from './operations.ts';
export * from './operators.ts';
export { Vector } from './vector.ts';
