/** The parts of the engine from which live views build their own operators. */
export { Compiler } from './execute/compiler.ts';
export { KnownKeys } from './execute/known-keys.ts';
export { KnownTags } from './execute/known-tags.ts';
export { compileRowCount } from './execute/operators/rows.ts';
export { compilePosition } from './execute/operators/spatial.ts';
export { passOf, pipeline, ROW } from './execute/pipeline.ts';
export { type Region, regionOf, UNKNOWN, verdictOn } from './execute/region.ts';
export { type Evaluator, type Frame, Run } from './execute/run.ts';
export { evaluateAll, readSlots, Scope, writeSlots } from './execute/scope.ts';
export { PreparedStatement } from './execute/statement.ts';
export { estimateBytes, findAggregate, findFunction } from './functions/index.ts';
export { Total } from './functions/total.ts';
export type { Expression, FunctionCall, Query } from './parse/index.ts';
export { mapChildren, placeOf } from './parse/index.ts';
export {
  equality,
  hasSubquery,
  isKind,
  variable,
  variablesOf,
  visitParts,
} from './plan/expressions.ts';
export type { Operator, OperatorOf, Plan, Planner } from './plan/index.ts';
export { Statistics } from './plan/index.ts';
export { type Proximity, proximitiesOf, type Shape } from './plan/proximity.ts';
