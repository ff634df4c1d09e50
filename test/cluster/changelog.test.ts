import fc from 'fast-check';
import { Partitioners } from 'kafkajs';
import { describe, expect, test } from 'vitest';
import { type Commit, CommitAssembler, encodeCommit } from '../../src/cluster/changelog.ts';
import { partitionOf } from '../../src/cluster/placement.ts';

const commit: Commit = {
  lineage: 'a-lineage',
  commit: 7,
  partitions: 4,
  inputs: [{ stream: 'kafka:frames/1', next: 12 }],
  entries: [
    { world: 'Zürich\n"1"', seq: 3, lines: Buffer.from('one\ntwo\n') },
    { world: 'w'.repeat(200), seq: 0, lines: Buffer.from('three\n') },
  ],
};

describe('the changelog', () => {
  test('gives a commit back whole, wherever it was cut', () => {
    const bytes = encodeCommit(commit);
    const assembler = new CommitAssembler();
    for (let size = 100; size <= bytes.length; size++) {
      const results: (Commit | undefined)[] = [];
      for (let at = 0; at < bytes.length; at += size) {
        results.push(assembler.add(bytes.subarray(at, at + size), 'here'));
      }
      expect(results.pop()).toEqual(commit);
      expect(results.filter(Boolean)).toEqual([]);
    }
  });

  test.each([
    ['"version":1', '"version":2', 'FORMAT_TOO_NEW'],
    ['"commit":7', '"commit":8', 'DATA_DAMAGED'],
    ['three', 'three and more', 'DATA_DAMAGED'],
    [/.*/s, 'hello', 'DATA_DAMAGED'],
  ])('refuses a record with %s turned into %s', (from, to, code) => {
    const record = Buffer.from(encodeCommit(commit).toString().replace(from, to));
    expect(() => new CommitAssembler().add(record, 'Offset 5')).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining('Offset 5') }),
    );
  });
});

describe('the partition of a world', () => {
  test("is the one that kafkajs's Java-compatible partitioner chooses", () => {
    const choose = Partitioners.DefaultPartitioner();
    const check = (key: string, count: number) => {
      const partitionMetadata = Array.from({ length: count }, (_, partitionId) => {
        return { partitionId, partitionErrorCode: 0, leader: 1, replicas: [], isr: [] };
      });
      const message = { key, value: null };
      expect(partitionOf(key, count)).toBe(choose({ topic: '', partitionMetadata, message }));
    };
    const names = fc.string({ unit: 'grapheme', minLength: 1 });
    fc.assert(fc.property(names, fc.integer({ min: 1, max: 200 }), check), { seed: 9 });
  });

  test('is its own for the dead letters of a partition', () => {
    expect([0, 1, 2].map((each) => partitionOf(`_dead-letters-${each}`, 3))).toEqual([0, 1, 2]);
  });
});
