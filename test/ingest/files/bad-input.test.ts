import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { read, readPath, refusal } from './reading.ts';

describe('a bad row costs only itself', () => {
  test.each([
    ['b,soon,1,2', /time 'soon'/],
    ['b,2,far,2', /x 'far' is not a number/],
    ['b,2,1,', /x 1 comes without y/],
    ['b,2,1e999,2', /not finite/],
    [',2,1,2', /no id/],
    ['b,2,1,2,3', /5 cells where 4/],
    ['"b,2,1,2', /quote is opened/],
    ['#b,2,1,2', /like a comment/],
  ])('%s', async (line, reason) => {
    const { observations, rejections } = await read(`id,time,x,y\na,1,1,2\n${line}\n"c",3,1,2\n`);
    expect(observations.map(({ id, offset }) => `${offset}:${id}`)).toEqual(['2:a', '4:c']);
    expect(rejections).toMatchObject([
      { offset: 3, reason: expect.stringMatching(reason), bytes: Buffer.from(line) },
    ]);
  });

  test('a last line that is cut short', async () => {
    const { faults } = await read('id,time,a,b\nc,1,2,3\nd,1,2');
    expect(faults).toEqual(['3: the row has 3 cells where 4 are expected']);
  });

  test('a stray byte in UTF-8', async () => {
    const file = Buffer.concat([Buffer.from('id,time\néé,1\n'), Buffer.from('\xff,2\n', 'latin1')]);
    const { rows, faults } = await read(file);
    expect([rows[0].id, faults]).toEqual(['éé', [expect.stringMatching(/^3: .*not UTF-8/)]]);
  });

  test('JSON that is damaged, no object or too deep', async () => {
    const deep = `{"id":"d","time":1,"v":${'['.repeat(20_000)}${']'.repeat(20_000)}}`;
    const { rows, rejections } = await read(`{"id":"a",\n{"id":"b","time":1}\n7\n${deep}\n`);
    expect([rows.length, rejections.map(({ offset }) => offset)]).toEqual([1, [1, 3, 4]]);
  });

  test('rejections above the first valid row are kept', async () => {
    const { rows, faults } = await read(`id,time\n${'a,0:0\n'.repeat(25_000)}a,1\n`);
    expect([rows.length, faults.length]).toEqual([1, 25_000]);
  });
});

describe('a file with no valid row names what would help', () => {
  test.each([
    ['player,frame\n1,2\n', {}, /--map id=player,time=frame --fps/],
    ['"date","CO2"\n"1","2015-02-02 14:19:00",749\n', {}, /--map id=COLUMN,time=date.*--id NAME/],
    ['1,2,3\n4,5,6\n', {}, /3 columns and no header.*--columns/],
    ['id,t\na,1\n', { map: { time: 'stamp' } }, /'stamp', which is no column.*id, t/],
    ['id,t\na,1\n', { map: { t: 'time' } }, /--map time=t/],
    ['{"name":"a","time":1}\n', {}, /--map id=name/],
    ['id,time,class\na,1,person\n', {}, /line 2: class 'person'.*--map kind=class/],
    ['id,time,_key\na,1,2\n', {}, /--skip/],
    ['id,time\n', {}, /no rows/],
    ['', {}, /no rows/],
    ['PK\x03\x04\x14\0', {}, /Excel.*CSV/],
    ['\x7fELF\0\0\0\0\x01\x02\x03\x04', {}, /neither text/],
    ['id,time\na,1\n', { timezone: 'Mars/Olympus' }, /not a time zone/],
    ['1,2,3\n', { format: 'kitti' }, /3 cells.*--columns/],
  ])('%j', async (content, options, advice) => {
    expect(await refusal(content, options)).toMatch(advice);
  });

  test('a path that is missing or a folder', async () => {
    await expect(readPath('no-such-file.csv')).rejects.toThrow('no-such-file.csv does not exist');
    await expect(readPath(import.meta.dirname)).rejects.toThrow('is a folder');
  });
});

describe('limits', () => {
  const long = 'x'.repeat(3 << 20);

  test.each([
    ['first in the file', long, /line 1 /],
    ['in delimited text', `id,time\na,1\n${long}\n`, /line 3 /],
    ['in JSON Lines', `{"id":"a","time":1}\n{"id":"${long}"}\n`, /line 2 /],
    ['in a JSON array', `[{"id":"a","time":1},{"id":"${long}"}]`, /row 2 /],
  ])('an over-long line %s is refused', async (_, content, place) => {
    const message = await refusal(content);
    expect(message).toMatch(/^LINE_TOO_LARGE.*--max-line/);
    expect(message).toMatch(place);
  });

  test('a decompression bomb is refused', async () => {
    const member = gzipSync(`${' '.repeat(1 << 16)}\n`.repeat(16));
    const bomb = Buffer.concat([gzipSync('id,time\na,1\n'), ...Array(2000).fill(member)]);
    expect(await refusal(bomb)).toMatch(/^LIMIT_EXCEEDED.*expands/);
  });

  test('gzip that is cut short is refused', async () => {
    expect(await refusal(gzipSync('id,time\na,1\n').subarray(0, -9))).toMatch(/cut short/);
  });
});
