import type { Procedure } from '../procedure.ts';
import { procedureOf } from './algorithm.ts';
import { CENTRALITY } from './centrality.ts';
import { COMMUNITIES } from './communities.ts';
import { PATHS } from './paths.ts';
import { SIMILARITY } from './similarity.ts';
import { STRUCTURE } from './structure.ts';

export { BACKENDS, type BackendChoice, onBackend, stepsOf } from './backend.ts';

export const ALGORITHM_PROCEDURES: readonly Procedure[] = [
  ...CENTRALITY,
  ...STRUCTURE,
  ...COMMUNITIES,
  ...PATHS,
  ...SIMILARITY,
].map(procedureOf);
