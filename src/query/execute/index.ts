export { Compiler, type Environment } from './compiler.ts';
export { type Evaluator, type Frame, Run } from './run.ts';
export { Scope } from './scope.ts';
export { PreparedStatement } from './statement.ts';
