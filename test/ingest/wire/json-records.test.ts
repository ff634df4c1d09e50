import { expect, test } from 'vitest';
import { batchOfRows, float } from '../../../src/core/index.ts';
import { batchesOf } from '../../../src/ingest/wire/frame-records.ts';
import { messageOf } from '../../support/kafka-frames.ts';

const row = { id: 'p1', source: 'cam', time: '2025-01-01T00:00:00Z', x: 1.5, y: 2 };

function decode(...values) {
  const records = values.map((value, offset) => ({ offset, value: Buffer.from(value) }));
  return batchesOf({ position: null, records }, 'here')[0];
}

test('a record holds a flat row, a list of them or a frame', () => {
  const list = JSON.stringify([row, { ...row, id: 'p2' }]);
  const { world, observations } = decode(JSON.stringify(row), list, messageOf('p3').value);
  expect(world).toBe('here');
  expect(observations[0]).toEqual(batchOfRows([row]).observations[0]);
  expect(observations.map(({ id, offset }) => `${id}@${offset}`)).toEqual([
    'p1@0',
    'p1@1',
    'p2@1',
    'p3@2',
  ]);
});

test('numbers keep their type', () => {
  const [{ properties }] = decode('{"id":"a","f":1.0,"n":9007199254740993}').observations;
  expect(Object.fromEntries(properties)).toEqual({ f: float(1), n: 9007199254740993n });
});

test('a row that cannot be read names its source, and spares its neighbours', () => {
  const { observations, rejections } = decode(JSON.stringify([{ ...row, x: 'far' }, 7, row]));
  expect(observations).toHaveLength(1);
  expect(rejections).toMatchObject([
    { offset: 0, source: 'cam', id: 'p1', reason: expect.stringContaining('not a number') },
    { offset: 0, reason: expect.stringContaining('not a plain object') },
  ]);
});

test.each([
  ['JSON', '{"id":'],
  ['UTF-8', [0x7b, 0xff, 0x7d]],
  ['nests too deeply', `${'['.repeat(100_000)}1.0${']'.repeat(100_000)}`],
  ['over 100000 rows', `[${'0,'.repeat(100_000)}0]`],
])('a record is a dead letter, with its bytes: %s', (reason, value) => {
  const [rejection] = decode(value).rejections;
  expect(rejection.reason).toContain(reason);
  expect(Buffer.from(value).equals(rejection.bytes)).toBe(true);
});
