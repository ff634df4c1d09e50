export * from './belief.ts';
export { fingerprint } from './fingerprint.ts';
export { STATE_CELL } from './journal.ts';
export { EXISTS, idAfter, idSpaceOf, PINNED } from './page.ts';
export { Store } from './store.ts';
export { PRESENT, type Table } from './table.ts';
export type { Moment } from './timeline.ts';
export { type Savepoint, type Transaction, zeroCounters } from './transaction.ts';
export type { View } from './view.ts';
