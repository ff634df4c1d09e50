/** One property of every type that can be stored, with the values that JSON handles worst. */
export const EVERY_TYPE = `{
  flag: true, count: 7, huge: 9007199254740993, least: -9223372036854775807 - 1,
  real: 0.1, whole: 2.0, minusZero: -0.0, vast: 1e300, nan: 0.0 / 0.0, endless: -1.0 / 0.0,
  text: 'it\\'s "é"\\n🛰', \`odd key\`: '', counts: [1, 2], wholes: [1.0, 2.5], none: [],
  day: date('2024-02-29'), noon: localtime('12:00:00.000000001'), zoned: time('12:00+01:00'),
  local: localdatetime('2024-02-29T12:00'), instant: datetime('2024-02-29T12:00[Europe/Paris]'),
  span: duration('P1M2DT3.5S'), spot: point({x: 1, y: 2.5, z: 3}),
  place: point({latitude: 48.85, longitude: 2.35})
}`;
