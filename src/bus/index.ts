export { Bus, type BusOptions, DEFAULT_FLUSH, DEFAULT_MEMORY_BYTES, isBusFile } from './bus.ts';
export type { MemberName, Parked, ReaderName, Retention, Start } from './change.ts';
export { type BusEvent, type EventText, type FlatMap, parseEvent } from './event.ts';
export type { GroupInfo } from './groups.ts';
export type { Page, PageLimit } from './journal.ts';
export type { ReaderInfo } from './readers.ts';
export { REPLY_TOPIC_PREFIX } from './requests.ts';
export type { Delivery, Subscription } from './subscription.ts';
export type { Origin, TopicInfo } from './topics.ts';
