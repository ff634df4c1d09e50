export * from './describe.ts';
export { hasSubquery, isKind, isRandom, variablesOf, visitParts } from './expressions.ts';
export * from './operator.ts';
export * from './planner.ts';
export * from './statistics.ts';
