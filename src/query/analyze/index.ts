export { analyzeScript, type ScriptOptions } from './scripts.ts';
export type { Analysis } from './statements.ts';
