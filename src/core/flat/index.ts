export { type DateOrder, dateOrderOf } from './date-text.ts';
export {
  batchOfRows,
  FLAT_FIELDS,
  type FlatField,
  type FlatFields,
  type FlatOptions,
  observationOfFields,
  propertyOf,
  wholeNumberId,
} from './row.ts';
export { TIME_UNITS, type TimeOptions, type TimeUnit, timeUsOf } from './time.ts';
export { type Zone, zoneNamed } from './zone.ts';
