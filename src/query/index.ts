export * from './context.ts';
export * from './engine.ts';
export * from './internals.ts';
export { didYouMean, isComplete, KEYWORDS } from './parse/index.ts';
export { formatProcedure } from './procedures/index.ts';
export * from './procedures/procedure.ts';
