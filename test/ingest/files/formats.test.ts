import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { float } from '../../../src/core/index.ts';
import { fixture, read, readPath, refusal, saved } from './reading.ts';

const NOON_US = Date.UTC(2026, 2, 4, 12) * 1000;

describe('JSON', () => {
  const records = [
    { id: 7, time: 1, x: 1.5, y: 2, note: 'a "}] \\', pose: { yaw: 0.5 }, hits: [[1], [2]] },
    { id: 'b', time: 2, relation: 'NEAR', target: 7, gone: null, tags: ['a'] },
  ];
  const expected = [
    { id: '7', x: 1.5, note: 'a "}] \\', 'pose.yaw': 0.5, hits: '[[1],[2]]' },
    { id: 'b', relation: { type: 'NEAR', targetId: '7' }, gone: null, tags: ['a'] },
  ];

  test.each([
    ['jsonl', records.map((record) => JSON.stringify(record)).join('\r\n')],
    ['json', JSON.stringify(records)],
    ['json', `// it's "saved\n${JSON.stringify(records).replace('"a"]}]', '"a",],},]')}`],
    ['json', `\ufeff${JSON.stringify(records, null, 2)}`],
    ['json', records.map((record) => JSON.stringify(record, null, 2)).join('\n')],
  ])('is recognised as %s: %j', async (format, content) => {
    expect(await read(content)).toMatchObject({ format, rows: expected, faults: [] });
  });

  test('an array is streamed, with an offset for each element', async () => {
    const many = Array.from({ length: 9000 }, (_, id) => ({ id, time: id, note: '\\"}' }));
    const { batches, observations } = await read(JSON.stringify(many));
    expect(batches.length).toBeGreaterThan(1);
    expect(observations.map(({ offset }) => offset)).toEqual(many.map(({ id }) => id + 1));
  });

  test('an array that is cut short says so', async () => {
    expect((await read('[{"id":1,"time":1},')).faults).toEqual([
      expect.stringMatching(/cut short/),
    ]);
  });

  test('numbers keep their digits and their type', async () => {
    const line = '{"id":9007199254740993,"time":1772625600000001999,"v":1.0,"x":NaN}';
    const [row] = (await read(line)).rows;
    expect(row).toMatchObject({ id: '9007199254740993', timeUs: NOON_US + 1, v: float(1) });
  });
});

describe('mapping', () => {
  test('constants win, and a column that they displace is kept', async () => {
    const options = {
      id: 'hall',
      label: 'Room',
      source: 'meter',
      map: { time: 'AT', kind: 'class' },
    };
    const { rows } = await read('id,at,label,class\n9,5,big,A\n', { ...options, timeUnit: 'ms' });
    expect(rows).toMatchObject([{ id: 'hall', source: 'meter', timeUs: 5000, kind: 'A' }]);
    expect(rows[0]).toMatchObject({ original_id: 9, label: 'big' });
  });

  test.each(['', 'frame who skip\n', 'time,id,-\n'])('--columns below %j', async (top) => {
    const body = top.includes(',') ? '50,a,1,2\n' : '50 a 1 2\n';
    const { observations } = await read(top + body, { columns: ['time', 'id', '-'], fps: 25 });
    expect(observations).toMatchObject([{ id: 'a', timeUs: 2e6, properties: null }]);
  });

  test('a date and a clock time are joined from two columns', async () => {
    const file = 'id,day,time\na,04/03/2026,12:00\na,13/03/2026,\na,13/03/2026,9:00\n';
    expect(await refusal(file)).toContain('--map time=DATE+CLOCK');
    const { observations, faults } = await read(file, { map: { time: 'day+time' } });
    expect(observations[0]).toMatchObject({ timeUs: NOON_US, properties: null });
    expect(faults).toEqual(['3: no time']);
  });

  test('--timezone applies to times that have no zone', async () => {
    const file = 'id,time\na,2026-03-04 13:00\na,2026-03-04 12:00Z\n';
    const { rows } = await read(file, { timezone: 'Europe/Paris' });
    expect(rows.map(({ timeUs }) => timeUs)).toEqual([NOON_US, NOON_US]);
  });
});

describe('tracker formats', () => {
  test('MOTChallenge', async () => {
    const file =
      '15,3,10,20,4,8,0.9,-1,-1,-1\n15,4,1,1,2,2,-1,-1,-1,-1\n15,-1,1,1,2,2,1,-1,-1,-1\n';
    const { format, rows, faults } = await read(file, { fps: 15 });
    expect([format, faults]).toEqual(['mot', [expect.stringMatching(/^3: .*no track/)]]);
    expect(rows).toMatchObject([
      { id: '3', timeUs: 1e6, x: 12, y: 24, confidence: 0.9, width: float(4) },
      { id: '4', confidence: 1 },
    ]);
  });

  test('the seventh cell of MOTChallenge ground truth is no confidence', async () => {
    const { rows } = await read('1,3,10,20,4,8,0,7,0.25\n', { format: 'mot' });
    expect(rows).toMatchObject([
      { confidence: 1, considered: false, class_id: 7, visibility: 0.25 },
    ]);
  });

  test('KITTI', async () => {
    const measures = '0 0 -1.5 1 2 3 4 1.5 1.6 3.9 -3.2 1.7 11.8 0.5';
    const { format, rows } = await read(`5 2 Van ${measures}\n5 -1 DontCare ${measures}\n`);
    expect(format).toBe('kitti');
    expect(rows).toMatchObject([
      { id: '2', type: 'Van', timeUs: 5e5, x: -3.2, z: 11.8, length: 3.9 },
    ]);
  });

  test('TUM', async () => {
    const path = saved(
      '# timestamp tx ty tz qx qy qz qw\n10.5 1 2 3 0 0.6 0 0.8\n',
      'desk.tum.txt',
    );
    const expected = { id: 'desk', timeUs: 10.5e6, x: 1, z: 3, qy: 0.6, qw: 0.8 };
    expect(await readPath(path)).toMatchObject({ format: 'tum', rows: [expected] });
    const { rows } = await readPath(path);
    expect((await readPath(path, { id: 'cam' })).rows).toEqual([{ ...rows[0], id: 'cam' }]);
  });

  test('eight numbers without a unit quaternion are not TUM', async () => {
    expect(await refusal('1 2 3 4 5 6 7 8\n')).toMatch(/no header/);
  });
});

describe('Parquet written by pyarrow', () => {
  test.each(['none', 'snappy', 'gzip', 'zstd', 'lz4', 'brotli'])('%s', async (codec) => {
    const { rows, faults } = await readPath(fixture(`${codec}.parquet`));
    expect(faults).toEqual(['3: no id']);
    expect(rows[0]).toMatchObject({ id: '007', timeUs: NOON_US + 123_456, x: 1.5, y: 2 });
    expect(rows[0]).toMatchObject({
      count: 2n ** 62n,
      speed: float(2),
      embedding: [float(1), 0.5],
    });
    expect(rows[0]).toMatchObject({ 'size.width': float(4), 'size.doors': 2 });
    expect(rows[1]).toMatchObject({ id: 'b', count: 3, seen: false });
    expect(Object.keys(rows[1])).not.toContain('speed');
    expect(Object.keys(rows[1])).not.toContain('x');
  });

  test('a timestamp without a zone follows --timezone', async () => {
    const options = { map: { time: 'local' }, timezone: 'Europe/Paris' };
    expect((await readPath(fixture('zstd.parquet'), options)).rows[0].timeUs).toBe(NOON_US);
  });

  test('a file that is cut short is refused', async () => {
    const cut = readFileSync(fixture('snappy.parquet')).subarray(0, 900);
    expect(await refusal(cut)).toMatch(/^INVALID_INPUT.*Parquet/);
  });
});

describe("a bag written by Python's mcap", () => {
  test.each(['lz4', 'zstd'])('%s', async (codec) => {
    const { rows, faults, warnings } = await readPath(fixture(`${codec}.mcap`));
    expect(rows).toMatchObject([
      {
        id: '/camera/7',
        track_id: '7',
        source: '/camera',
        timeUs: 100.5e6,
        x: 320.5,
        confidence: 0.8,
        class_id: 'person',
      },
      { track_id: '8', label: 'Detection', z: 3.5, size_x: 4.5, confidence: 1, score: 12.5 },
      { id: '/goal', label: 'Pose', timeUs: 101.5e6, y: 2, frame_id: 'map', qw: float(1) },
    ]);
    expect(faults).toEqual(['1: no id']);
    expect(warnings).toEqual([
      expect.stringContaining('--map id=class_id'),
      expect.stringContaining('passed over /chatter (std_msgs/String)'),
    ]);
  });

  test('topics can be chosen', async () => {
    const bag = readFileSync(fixture('zstd.mcap'));
    expect((await read(bag, { rosTopics: ['/goal'] })).rows).toHaveLength(1);
    expect((await read(bag, { rosTopics: ['goal'] })).rows).toHaveLength(1);
    expect(await refusal(bag, { rosTopics: ['/gaol'] })).toMatch(/on \/gaol.*topics are: \/camera/);
  });

  test('a recording that was cut in its first chunk says so', async () => {
    const cut = readFileSync(fixture('zstd.mcap')).subarray(0, 200);
    expect(await refusal(cut)).toMatch(/cut short before its first whole chunk/);
  });

  test('a recording that was cut short gives what it has', async () => {
    const { rows, warnings } = await read(readFileSync(fixture('zstd.mcap')).subarray(0, -200));
    expect([rows.length, warnings.at(-1)]).toEqual([3, expect.stringContaining('cut short')]);
  });
});

describe('JSON with a list of tracks in each record', () => {
  const frame = (tracks: string) => `{"camera":"a","ts":5,"tracks":${tracks}}\n`;
  const TRACKS = frame('[{"id":7,"pos":{"x":1,"y":2}},{"id":8,"ts":6,"score":0.5},{}]');

  test('the advice leads to one row for each track', async () => {
    expect(await refusal(TRACKS)).toContain('Pass --unwind tracks');
    expect(await refusal(TRACKS, { unwind: 'tracks' })).toContain('--map time=ts,source=camera.');
    const map = { time: 'ts', source: 'camera', x: 'pos.x', y: 'pos.y' };
    const text = TRACKS + frame('[]') + frame('3') + frame('[3]');
    expect(await read(text, { unwind: 'tracks', map })).toMatchObject({
      rows: [
        { id: '7', source: 'a', timeUs: 5e6, x: 1, y: 2 },
        { id: '8', source: 'a', timeUs: 6e6, score: 0.5 },
      ],
      faults: ['1: no id', "3: it has no list 'tracks'", expect.stringContaining('4: the list')],
    });
  });

  test('a record that would repeat too much is rejected, and other formats refuse', async () => {
    const wide = JSON.stringify({ note: 'x'.repeat(1e5), tracks: Array(1000).fill({}) });
    const { faults } = await read(`{"tracks":[{"id":1,"time":1}]}\n${wide}\n`, {
      unwind: 'tracks',
    });
    expect(faults).toEqual([expect.stringContaining('repeats over 64 MiB')]);
    expect(await refusal('id,time\na,1\n', { unwind: 'tracks' })).toContain('is for JSON');
  });
});

test('columns that seem to hold the source and the confidence are pointed out', async () => {
  const text = 'camera_id,track_id,time,score\na,7,1,0.5\n';
  expect(await refusal(text)).toContain('--map id=track_id,source=camera_id,confidence=score.');
  expect((await read(text, { map: { id: 'track_id' } })).warnings).toEqual([
    expect.stringContaining('pass --map source=camera_id,confidence=score'),
  ]);
});
