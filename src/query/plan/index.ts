export * from './describe.ts';
export { isKind, isPath, isVariable, visitParts } from './expressions.ts';
export * from './operator.ts';
export * from './planner.ts';
export * from './statistics.ts';
