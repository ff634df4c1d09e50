import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';
import { anyObservation, batch } from '../support/observations.ts';
import { projectNaively } from './naive-projection.ts';

// The half-life divides every gap between times, so the reference's `**` is exact too.
const anyRules = fc.record(
  { halfLifeMs: fc.constant(125), expireAfterMs: fc.constantFrom(250, 750) },
  { requiredKeys: [] },
);

/** A set of observations, and some deliveries of it: shuffled, with repeats, cut into batches. */
const deliveries = fc
  .array(anyObservation, { minLength: 1, maxLength: 40, size: 'max' })
  .chain((set) => {
    const delivery = fc.array(fc.constantFrom(...set), { maxLength: 10 }).chain((repeats) => {
      const all = [...set, ...repeats];
      return fc.shuffledSubarray(all, { minLength: all.length });
    });
    const batched = fc.tuple(delivery, fc.integer({ min: 1, max: 20 }));
    return fc.tuple(fc.constant(set), fc.array(batched, { minLength: 3, maxLength: 3 }));
  });

test('any order, batching and multiplicity gives the graph of a naive recomputation', () => {
  fc.assert(
    fc.property(deliveries, anyRules, ([set, orders], rules) => {
      using reference = openInMemory();
      projectNaively(set, rules, reference);
      for (const [observations, size] of orders) {
        using database = openInMemory({ rules });
        for (let at = 0; at < observations.length; at += size) {
          expect(database.commit(batch(observations.slice(at, at + size))).rejected).toBe(0);
        }
        expect(database.diff(reference, database).filter(({ kind }) => kind === 'node')).toEqual(
          [],
        );
        expect(database.fingerprint()).toBe(reference.fingerprint());
      }
    }),
    { seed: 20261221, numRuns: 200 },
  );
});

test('geodetic and Cartesian claims together give one fingerprint in either order', () => {
  const mixed = fc.tuple(anyObservation, fc.boolean()).map(([each, geodetic]) => ({
    ...each,
    position: each.position && { ...each.position, geodetic },
  }));
  fc.assert(
    fc.property(fc.array(mixed, { maxLength: 60, size: 'max' }), (observations) => {
      const [forwards, backwards] = [observations, observations.toReversed()].map((ordered) => {
        using database = openInMemory({ rules: { halfLifeMs: 333 } });
        database.commit(batch(ordered));
        return database.fingerprint();
      });
      expect(backwards).toBe(forwards);
    }),
    { seed: 2, numRuns: 100 },
  );
});
