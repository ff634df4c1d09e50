export * from './point.ts';
export * from './temporal/index.ts';
export * from './value.ts';
