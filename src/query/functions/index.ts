export { Count } from './accumulators.ts';
export type * from './definition.ts';
export { typeError } from './errors.ts';
export {
  checkContents,
  checkNested,
  DEFAULT_SIZE_LIMITS,
  estimateBytes,
  GrowingList,
} from './limits.ts';
export * from './operators/access.ts';
export * from './operators/arithmetic.ts';
export * from './operators/predicates.ts';
export * from './operators/regex.ts';
export * from './table.ts';
