export * from './calendar.ts';
export * from './duration.ts';
export * from './parse.ts';
export * from './temporal.ts';
export * from './zone.ts';
