export * from './catalog.ts';
export * from './errors.ts';
export * from './graph.ts';
export * from './interner.ts';
export * from './observation.ts';
export * from './quantity.ts';
export * from './values/index.ts';
