export * from './context.ts';
export * from './procedures/procedure.ts';
