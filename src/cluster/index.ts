export { Directory, type Found } from './directory.ts';
export { queryFleet, STATUS_PATH } from './fleet-query.ts';
export { routeRequest } from './forwarding.ts';
export type { Host } from './host.ts';
export type { OnOwned } from './partition-copy.ts';
export { Replica } from './replica.ts';
export type { SiteOptions } from './site.ts';
export { Worker } from './worker.ts';
