export * from './context.ts';
export * from './engine.ts';
export { formatProcedure } from './procedures/index.ts';
export * from './procedures/procedure.ts';
