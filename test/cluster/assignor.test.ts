import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assign, type Offer } from '../../src/cluster/assignor.ts';

function offer(url: string, fields: Partial<Offer> = {}): [string, Offer] {
  return [url, { url, generation: -1, owned: [], copies: {}, standbys: 0, ...fields }];
}

function owned(offers: [string, Offer][], partitions: number) {
  const shares = [...assign(new Map(offers), partitions)];
  return Object.fromEntries(shares.map(([id, share]) => [id, share.partitions.toSorted()]));
}

describe('assignment', () => {
  test('is even, whole, and moves no more than it must, as workers come and go', () => {
    const rosters = fc.array(fc.subarray([...'abcdefg'], { minLength: 1 }), { maxLength: 8 });
    const check = (count: number, standbys: number, steps: string[][]) => {
      let before = new Map<string, readonly number[]>();
      for (const [generation, ids] of steps.entries()) {
        const offers = ids.map((id) =>
          offer(id, { generation, standbys, owned: before.get(id) ?? [] }),
        );
        const shares = [...assign(new Map(offers), count)];
        const all = shares.flatMap(([, { partitions }]) => partitions);
        expect(all.sort((a, b) => a - b)).toEqual([...Array(count).keys()]);

        let kept = 0;
        for (const [id, { partitions, note }] of shares) {
          expect(Math.abs(partitions.length - count / ids.length)).toBeLessThan(1);
          expect(partitions.map((each) => note.urls[note.owners[each]])).toEqual(
            partitions.map(() => id),
          );
          const held = [...partitions, ...note.standby];
          expect(new Set(held).size).toBe(held.length);
          kept += partitions.filter((each) => before.get(id)?.includes(each)).length;
        }
        const warm = shares.flatMap(([, { note }]) => note.standby);
        expect(warm.length).toBe(count * Math.min(standbys, ids.length - 1));

        const even = Math.floor(count / ids.length);
        const had = ids.map((id) => before.get(id)?.length ?? 0);
        const extras = Math.min(had.filter((size) => size > even).length, count % ids.length);
        expect(kept).toBe(had.reduce((sum, size) => sum + Math.min(size, even), extras));
        before = new Map(shares.map(([id, { partitions }]) => [id, partitions]));
      }
    };
    const sizes = [fc.integer({ min: 1, max: 24 }), fc.nat(2)] as const;
    fc.assert(fc.property(...sizes, rosters, check), { seed: 9, numRuns: 100 });
  });

  test('gives an orphan to the worker with the freshest copy', () => {
    const a = offer('a', { owned: [0], copies: { 2: 5, 3: 90 } });
    const b = offer('b', { owned: [1], copies: { 2: 80, 3: 7 } });
    expect(owned([a, b], 4)).toEqual({ a: [0, 3], b: [1, 2] });
  });

  test('gives a returning worker what it has on disk', () => {
    const a = offer('a', { owned: [0, 1, 2, 3] });
    expect(owned([a, offer('b', { copies: { 0: 9, 2: 9 } })], 4)).toEqual({ a: [1, 3], b: [0, 2] });
  });

  test('ignores the claim of a worker that was paused', () => {
    const paused = offer('a', { generation: 1, owned: [0] });
    const successor = offer('b', { generation: 2, owned: [0] });
    expect(owned([paused, successor], 2)).toEqual({ a: [1], b: [0] });
  });
});
