export type * from './ast.ts';
export { alternatives } from './cursor.ts';
export { labelNames } from './labels.ts';
export { beginsLine, isComplete, parse } from './script.ts';
export { limitError, placeOf, quoted, SYNTAX_LIMITS } from './source.ts';
export { didYouMean, KEYWORDS } from './spelling.ts';
export { childrenOf, mapChildren, namesInPattern } from './tree.ts';
