export { LiveQuery } from './live-query.ts';
export { nodeEvents } from './node-events.ts';
export { rebind } from './rebind.ts';
export type { ResultRow, RowChanges } from './result-table.ts';
export {
  type ContextFor,
  describeUpkeep,
  freshRows,
  type View,
  ViewSet,
  viewFailed,
} from './view.ts';
