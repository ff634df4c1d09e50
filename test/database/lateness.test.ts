import { expect, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';

const row = (time, id = 'p1') => ({ id, source: 'cam', time });

function warningsOf(rules, ...batches) {
  const warnings = [];
  using db = openInMemory({ rules, onWarning: (text) => warnings.push(text) });
  for (const rows of batches) db.observe(rows);
  return warnings;
}

test('a batch that has wholly expired on arrival is warned of, once', () => {
  const [now, old] = [row('2025-01-01T01:00:00Z'), row('2025-01-01T00:00:00Z')];
  const rules = { expireAfterMs: 1000 };
  expect(warningsOf(rules, [now], [old, now])).toEqual([]);
  expect(warningsOf(rules, [now], [old], [old])).toEqual([
    expect.stringMatching(/'cam' from 2025-01-01T00:00:00.000Z had expired on arrival/),
  ]);
});

test('a time in 1970 is warned of only beside times of this century', () => {
  const unset = row('1970-01-21T00:00:00Z', 'p2');
  expect(warningsOf(undefined, [unset], [unset])).toEqual([]);
  expect(warningsOf(undefined, [row('2025-01-01T00:00:00Z')], [unset], [unset])).toEqual([
    expect.stringMatching(/'cam' reports 'p2' at 1970-01-21/),
  ]);
});

test('a dead letter names its source and entity', () => {
  using db = openInMemory();
  db.observe([{ ...row(1), confidence: 87 }]);
  expect([...db.deadLetters()]).toMatchObject([{ source: 'cam', id: 'p1' }]);
});
