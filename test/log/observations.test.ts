import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeLine, LineBuilder } from '../../src/log/index.ts';
import { readGroups, writeGroups } from '../../src/log/observation-groups.ts';
import { sighting } from '../support/kafka-frames.ts';

function groupsOf(observations) {
  const line = new LineBuilder().begin().raw('"groups":');
  writeGroups(line, observations);
  return decodeLine(line.end().subarray(0, -1)).groups;
}

test('observations read back with their offsets, however those advance', () => {
  const step = fc.record({ by: fc.nat(2), source: fc.constantFrom('a', 'a', 'a', 'b') });
  fc.assert(
    fc.property(fc.array(step, { minLength: 1, maxLength: 30, size: 'max' }), (steps) => {
      let offset = 0;
      const observations = steps.map(({ by, source }, index) => {
        offset += by;
        return sighting(`e${index}`, { source, offset });
      });
      expect(readGroups(groupsOf(observations))).toEqual(observations);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('the lines of a file that share a time and a source are one group', () => {
  const lines = [5, 6, 7].map((offset) => sighting(`e${offset}`, { offset }));
  expect(groupsOf(lines)).toMatchObject([{ offset: 5, step: 1 }]);
});
