export { type DateOrder, dateOrderOf } from './date-text.ts';
export { shown } from './fault.ts';
export {
  batchOfRows,
  FLAT_FIELDS,
  type FlatField,
  type FlatOptions,
  observationOfFields,
  propertyOf,
  wholeNumberId,
} from './row.ts';
export { TIME_UNITS, type TimeUnit, timeUsOf } from './time.ts';
export { decodeWindows1252 } from './windows-1252.ts';
export { zoneNamed } from './zone.ts';
