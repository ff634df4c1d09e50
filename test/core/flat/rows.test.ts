import { describe, expect, test } from 'vitest';
import { batchOfRows, timeUsOf, zoneNamed } from '../../../src/core/index.ts';

const NOON_US = Date.UTC(2026, 2, 14, 12) * 1000;

describe('rows', () => {
  test('fields are read, and every other key is a property', () => {
    const row = { id: 7, time: 5, latitude: 1, longitude: 2, z: 3, class: 'Inferred', height: 1.8 };
    const near = { id: 'a', source: 'gps', relation: 'NEAR', target: 7, retract: true, gone: null };
    const { observations } = batchOfRows([row, near], { source: 'sdk', label: 'Person' });
    expect(observations[0]).toEqual({
      ...{ label: 'Person', id: '7', relation: null, source: 'sdk', timeUs: 5e6, confidence: 1 },
      ...{ class: 'inferred', position: { geodetic: true, x: 2, y: 1, z: 3 }, retract: false },
      ...{ properties: new Map([['height', 1.8]]), offset: 0 },
    });
    expect(observations[1]).toMatchObject({
      ...{ source: 'gps', timeUs: Number.NaN, retract: true, offset: 1 },
      relation: { type: 'NEAR', targetLabel: 'Person', targetId: '7' },
      properties: new Map([['gone', null]]),
    });
  });

  const circular = { id: 'a' };
  circular.self = circular;

  test.each([
    [null, /not a plain object/],
    [{ id: {} }, /id .* neither text nor a number/],
    [{ x: 1 }, /without y/],
    [{ x: 1, y: 1, latitude: 1, longitude: 1 }, /beside latitude/],
    [{ confidence: '0x1' }, /not a number/],
    [{ class: 'guessed' }, /class 'guessed'/],
    [{ retract: 'maybe' }, /neither true nor false/],
    [{ target: 'b' }, /without a relation/],
    [{ run() {} }, /property 'run'/],
    [circular, /property 'self'/],
  ])('%o is rejected, and its neighbours are not', (row, reason) => {
    const { observations, rejections } = batchOfRows([{ id: 'a' }, row, { id: 'b' }]);
    expect(observations.map(({ offset }) => offset)).toEqual([0, 2]);
    expect(rejections).toMatchObject([{ offset: 1, reason: expect.stringMatching(reason) }]);
  });
});

describe('times', () => {
  test.each([
    ...[NOON_US / 1e6, NOON_US / 1e3, NOON_US, NOON_US * 1e3, BigInt(NOON_US) * 1000n + 999n],
    ...[`${NOON_US}999`, '1.7734896e9', new Date(NOON_US / 1000)],
    ...['2026-03-14T12:00:00.000Z', '2026-03-14 12:00', '2026/03/14 12:00:00 UTC'],
    ...[
      '2026-03-14T13:00:00+01:00[Europe/Paris]',
      '2026-03-14 06:30:00,0-0530',
      '20260314T120000Z',
    ],
    ...['14.03.2026 12:00', '3/14/2026 12:00:00 PM', '3/14/26, 12:00 p.m.', '14-MAR-26 12:00'],
    ...['March 14, 2026 at 12:00', 'Sat, 14 Mar 2026 12:00:00 GMT', 'Sat Mar 14 12:00:00 2026'],
    ...['Sat Mar 14 2026 13:00:00 GMT+0100 (CET)', '14/Mar/2026:12:00:00 +0000'],
  ])('%s', (time) => {
    expect(timeUsOf(time, {})).toBe(NOON_US);
  });

  test('microseconds are kept', () => {
    expect(timeUsOf('2026-03-14T12:00:00.123456789Z', {})).toBe(NOON_US + 123_456);
    expect(timeUsOf(1773489600.123456, {})).toBe(NOON_US + 123_456);
    expect(timeUsOf(1000, { timeUnit: 'ms' })).toBe(1e6);
  });

  test.each([
    ['2026-02-30T00:00:00Z', /neither/],
    ['2026-03-14 25:00', /neither/],
    ['12:00:00', /neither/],
    ['9999-01-01', /outside the years/],
    ['03/04/2026', /which part is the day/],
    ['2026-03-14 12:00 CST', /abbreviation/],
  ])('%s is refused', (time, reason) => {
    expect(() => timeUsOf(time, {})).toThrow(reason);
  });

  test('a zone is followed through its changes, and the hours that they spoil are refused', () => {
    const inParis = (time) => timeUsOf(time, { zone: zoneNamed('Europe/Paris') }) / 1000;
    expect(inParis('2026-03-29 01:59')).toBe(Date.UTC(2026, 2, 29, 0, 59));
    expect(inParis('2026-03-29 03:00')).toBe(Date.UTC(2026, 2, 29, 1));
    expect(() => inParis('2026-03-29 02:30')).toThrow(/skipped/);
    expect(() => inParis('2026-10-25 02:30')).toThrow(/twice/);
  });
});

test('a nested position is rejected with the keys that are wanted', () => {
  const rows = [{ x: 1, y: 2 }, 'goalkeeper'].map((position) => ({ id: 'a', time: 1, position }));
  const { observations, rejections } = batchOfRows(rows);
  expect(rejections).toMatchObject([{ offset: 0, reason: expect.stringContaining('x, y and z') }]);
  expect(observations).toHaveLength(1);
});
