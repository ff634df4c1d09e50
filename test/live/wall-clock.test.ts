import { expect, test } from 'vitest';
import { openInMemory } from '../../src/index.ts';
import { failureOf } from '../support/observations.ts';

test.each([
  "WITH {timezone: 'UTC'} AS zone RETURN date(zone) AS today",
  "RETURN time({hour: 12, timezone: 'Europe/Oslo'}) AS noon",
  "RETURN decay_with_half_life(1.0, 0, duration('PT1S')) AS weight",
])('%s reads the wall clock, which a query may and a view may not', (query) => {
  using database = openInMemory();
  expect(database.query(query).rowCount).toBe(1);
  expect(failureOf(() => database.subscribe(query, () => {})).message).toContain('wall clock');
});

test.each([
  "RETURN datetime({epochMillis: 5}), date('2026-01-05'), time({hour: 1, timezone: '+01:00'})",
  "RETURN date.truncate('month', date('2026-01-05')), datetime('2026-01-05T10:00[Europe/Oslo]')",
])('%s is given in full, and so may be a view', (query) => {
  using database = openInMemory();
  const seen = [];
  database.subscribe(query, ({ added }) => seen.push(...added));
  expect(seen).toEqual([database.query(query).rows[0].toObject()]);
});
