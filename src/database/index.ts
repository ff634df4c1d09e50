export { backup, type WorldBackup } from './copying/backup.ts';
export { repair } from './copying/repair.ts';
export type { ReplayOptions, ReplayReport } from './copying/replay.ts';
export { verify, type WorldCheck } from './copying/verify.ts';
export type { Database } from './database.ts';
export type { DeadLetter } from './dead-letters.ts';
export type { Bisection, BisectOptions } from './debugging/bisect.ts';
export type { Change, ChangePage } from './debugging/changes.ts';
export { type Difference, diffGraphs } from './debugging/diff.ts';
export type {
  GraphExport,
  StoredNode,
  StoredProperties,
  StoredRelationship,
} from './debugging/element.ts';
export { type HistoryOptions, type Version, versionsOf } from './debugging/history.ts';
export { seqAt } from './debugging/seq-at.ts';
export { type Reason, type WhyOptions, why } from './debugging/why.ts';
export type { SubscribeOptions, Subscription, ViewDelta } from './live/deliveries.ts';
export type { LiveSource } from './live/live.ts';
export type { ViewStatus } from './live/status.ts';
export type { MergedRelationships, RelationshipRow, RelationshipShape } from './merging.ts';
export { adoptRules, open, openInMemory } from './open.ts';
export type { OpenOptions, Retention } from './options.ts';
export { type AsOf, microsecondsOf, momentOf } from './past/as-of.ts';
export type { Cursor } from './queries/cursor.ts';
export type { Parameters } from './queries/execution.ts';
export { type AnyRow, createResult, type QueryResult, Row } from './queries/result.ts';
export { type AsyncOptions, inSlices } from './queries/slicing.ts';
export type { Reader } from './reader.ts';
export type { Replication } from './replication.ts';
export { rejectionOf } from './screening.ts';
export type { Snapshot } from './snapshot.ts';
export type { Stats } from './stats.ts';
export { worldNameFault, worldPath } from './world-names.ts';
export { openWorlds, type Worlds } from './worlds.ts';
