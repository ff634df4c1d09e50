export * from './backend.ts';
export { cpu } from './cpu/backend.ts';
export { subgraphOf } from './graph/cache.ts';
export { CONFIDENCE, confidenceOf, type Selection } from './graph/selection.ts';
export { type Orientation, type Parallel, Subgraph } from './graph/subgraph.ts';
export { MatrixBuilder } from './matrix.ts';
export { identityMatrix, valueAt } from './matrix-operations.ts';
export * from './public.ts';
export * from './task.ts';
