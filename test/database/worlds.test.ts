import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { open, openWorlds } from '../../src/index.ts';
import { batch, failureOf, observation } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';

const stream = 'kafka:frames/0';
const read = (world, offsets, rest = {}) =>
  batch(
    offsets.map((offset) => observation({ id: `p${offset}`, offset })),
    {
      world,
      position: { stream, next: offsets.at(-1) + 1 },
      ...rest,
    },
  );

test('a redelivered record takes no seq and makes no second dead letter', () => {
  using worlds = openWorlds(null);
  const rejections = [{ offset: 1, reason: 'junk', bytes: Uint8Array.of(7) }];
  worlds.commit(read('default', [0, 2], { rejections }));
  expect(worlds.commit(read('default', [0, 2, 3], { rejections }))).toEqual({
    accepted: 1,
    duplicates: 3,
    rejected: 0,
    rejections: [],
    seq: 3,
  });
  expect([...worlds.get().deadLetters()]).toMatchObject([
    { stream, offset: 1, bytes: Buffer.of(7) },
  ]);
});

test('a read that several worlds share is resumed until all of them have it', async () => {
  const directory = scratch();
  const shares = [
    read('default', [1], { position: { stream, next: 3 }, partial: true }),
    read('arena', [2]),
  ];
  {
    using worlds = openWorlds(directory);
    worlds.commit(read('default', [0]));
    worlds.commit(shares[0]);
    await worlds.durable();
  }
  {
    using worlds = openWorlds(directory);
    expect(worlds.position(stream).next).toBe(1);
    expect(shares.map((share) => worlds.commit(share).accepted)).toEqual([0, 1]);
    await worlds.durable();
  }
  using worlds = openWorlds(directory);
  expect([worlds.position(stream).next, worlds.get().seq, worlds.get('arena').seq]).toEqual([
    3, 2, 1,
  ]);
});

test('any name is safe as a path, and comes back as it was', () => {
  const directory = join(scratch(), 'data');
  const names = ['..', '../out', 'A', 'a', 'a b+c%41', 'wal.log', 'é/世界'];
  using worlds = openWorlds(directory);
  for (const name of names) worlds.commit(read(name, [0], { position: null }));
  expect(worlds.names()).toEqual(['default', ...names]);
  expect(readdirSync(join(directory, '..'))).toEqual(['data']);
  expect(readdirSync(join(directory, 'worlds')).join('')).toMatch(/^[a-z0-9%A-F]+$/);
  expect(failureOf(() => open(directory, { world: 'b', readOnly: true })).code).toBe(
    'WORLD_NOT_FOUND',
  );
});

test('frames of a world that cannot be opened become dead letters, once', () => {
  using worlds = openWorlds(null);
  worlds.commit(read('default', [0], { position: { stream, next: 2 }, partial: true }));
  const refused = read('w'.repeat(300), [1]);
  expect([worlds.commit(refused).rejected, worlds.commit(refused).duplicates]).toEqual([1, 1]);
  expect([...worlds.get().deadLetters()]).toMatchObject([
    { stream, reason: expect.stringContaining('at most 240') },
  ]);
});
