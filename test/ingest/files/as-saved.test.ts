import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { float } from '../../../src/core/index.ts';
import { read, refusal } from './reading.ts';

const CLEAN = `id,time,x,y,confidence,speed,note
007,2026-03-14T12:00:00Z,1.5,-2.25,0.9,1234.5,Zoë’s
12e4,2026-03-15T13:30:05Z,3,4,,2.0,
5,2026-03-04T00:00:00Z,0.125,1e-3,0.5,,€5
`;
const lines = CLEAN.trimEnd().split('\n');
const eachLine = (change) => `${lines.map(change).join('\n')}\n`;
const eachCell = (change) => eachLine((line) => line.split(',').map(change).join(','));
const dates = (spell) =>
  CLEAN.replace(/(\d{4})-(\d\d)-(\d\d)T(\S{8})Z/g, (_, ...parts) => spell(...parts));
const utf16 = (text) => Buffer.from(text, 'utf16le');

const SAVED = {
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'UTF-16, big-endian': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 without a mark': utf16(CLEAN),
  'UTF-32': Buffer.from(Uint32Array.from(`\ufeff${CLEAN}`, (c) => c.codePointAt(0)).buffer),
  'Windows-1252': Buffer.from(CLEAN.replace('’', '\x92').replace('€', '\x80'), 'latin1'),
  gzip: gzipSync(CLEAN),
  'gzip of UTF-16': gzipSync(utf16(`\ufeff${CLEAN}`)),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'no final line feed': CLEAN.trimEnd(),
  'a DOS end-of-file mark': `${CLEAN}\x1a`,
  'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
  'thousands separators': CLEAN.replaceAll(',', ';').replaceAll('.', ',').replace('1234', '1.234'),
  'quoted decimal commas': eachCell((cell) => `"${cell.replace('.', ',')}"`),
  "Excel's sep= line": `sep=;\n${CLEAN.replaceAll(',', ';')}`,
  tabs: CLEAN.replaceAll(',', '\t'),
  pipes: CLEAN.replaceAll(',', '|'),
  'runs of spaces': eachCell((cell) => (cell || 'NA').padStart(22)).replaceAll(',', ' '),
  'spaces, also within dates': dates((y, m, d, t) => `${y}-${m}-${d} ${t}`)
    .replace(/,(?=[,\n])/g, ',NA')
    .replaceAll(',', ' '),
  'a header in capitals': CLEAN.replace(/.*/, (header) => header.toUpperCase()),
  'a capitalised header': CLEAN.replace(/.*/, (h) => h.replace(/\b\w/g, (c) => c.toUpperCase())),
  'NUL padding': CLEAN.replace('007', '007\0\0'),
  'a Markdown fence': `\`\`\`csv\n${CLEAN}\`\`\`\n`,
  'a negative number in brackets': CLEAN.replace('-2.25', '(2.25)'),
  'wide digits': CLEAN.replace(',3,', ',３,'),
  padding: eachCell((cell) => `  ${cell} `),
  'every cell in quotes': eachCell((cell) => `"${cell}"`),
  'a title': `Positions by id and time\nExported 2026-03-20, 09:00\n\n${CLEAN}`,
  'a title padded with commas': `Positions,,,,,,\n,,,,,,\n${CLEAN}`,
  comments: `# made by "logger\n${lines[0]}\n${lines[1]}\n# a pause, then more\n${lines.slice(2).join('\n')}`,
  'a header that is a comment': `# ${CLEAN}`,
  'empty rows': eachLine((line) => `${line}\n\n,,,,,,`),
  'a delimiter after every row': eachLine((line) => `${line},`),
  'empty cells dropped from the end': CLEAN.replace(/,+\n/g, '\n'),
  'a repeated header': `${lines[0]}\n${lines[1]}\n\ufeff${lines[0]}\n${lines.slice(2).join('\n')}`,
  "R's row names": eachLine((line, row) => (row === 0 ? line : `"${row}",${line}`)),
  "R's row names and a delimiter after every row": eachLine((line, row) =>
    row === 0 ? `${line},` : `${row},${line},`,
  ),
  "pandas' index": eachLine((line, row) => `${row === 0 ? '' : row - 1},${line}`),
  NA: eachCell((cell) => cell || 'NA'),
  NaN: eachCell((cell) => cell || 'NaN'),
  'an id with a decimal point': CLEAN.replace('\n5,', '\n5.0000000e+00,'),
  'an id guarded from Excel': CLEAN.replace('007', '="007"'),
  percentages: CLEAN.replace('0.9,', '90%,').replace('0.5,,', '50 %,,'),
  'dates with a space': dates((y, m, d, t) => `${y}-${m}-${d} ${t}`),
  'day-first dates': dates((y, m, d, t) => `${d}.${m}.${y} ${t}`),
  'month-first dates': dates((y, m, d, t) => `${Number(m)}/${Number(d)}/${y} ${t}`),
  'month names': dates((y, _, d, t) => `${d}-Mar-${y} ${t}`),
};

describe('a file as people save it', () => {
  test('the clean file', async () => {
    expect((await read(CLEAN)).rows).toMatchObject([
      { id: '007', source: 'file', timeUs: Date.UTC(2026, 2, 14, 12) * 1000, note: 'Zoë’s' },
      { id: '12e4', x: 3, y: 4, confidence: 1, speed: float(2) },
      { id: '5', y: 0.001, confidence: 0.5, note: '€5' },
    ]);
  });

  test.each(Object.entries(SAVED))('reads like the clean one with %s', async (_, content) => {
    const { rows, faults } = await read(content);
    expect(faults).toEqual([]);
    expect(rows).toEqual((await read(CLEAN)).rows);
  });

  test('cells are typed as they are written', async () => {
    const cells = { a: '007', b: '-0', c: '1e3', d: 'TRUE', e: '9223372036854775807' };
    const more = { f: '99999999999999999999', g: '+44 123 456', h: '"NA"', i: '"a ""b""\r\nc"' };
    const all = { id: 'p', time: '1', ...cells, ...more };
    const { rows } = await read(`${Object.keys(all)}\n${Object.values(all)}\n`);
    expect(rows[0]).toMatchObject({ a: '007', b: 0, c: float(1000), d: true, e: 2n ** 63n - 1n });
    expect(rows[0]).toMatchObject({ f: more.f, g: more.g, h: 'NA', i: 'a "b"\nc' });
  });

  test('ids may start with # when most do', async () => {
    const { rows } = await read('id,time\n#7,1\n#9,2\n');
    expect(rows.map(({ id }) => id)).toEqual(['#7', '#9']);
  });

  test('a character cut by the end of a chunk is still UTF-8', async () => {
    const start = 'id,time,note\n';
    const filler = 'x'.repeat((128 << 10) - start.length - 5);
    const { rows, warnings } = await read(`${start}a,1,${filler}é\n`);
    expect([rows[0].note.at(-1), warnings]).toEqual(['é', []]);
  });
});

describe('what is ambiguous', () => {
  const DATED = 'id,time\na,03/04/2026\n';

  test('a date is refused until its order is given', async () => {
    expect(await refusal(DATED)).toMatch(/AMBIGUOUS_INPUT.*line 2.*03\/04\/2026.*--date-order dmy/);
    const timeOf = async (dateOrder) => (await read(DATED, { dateOrder })).rows[0].timeUs / 1000;
    expect(await timeOf('dmy')).toBe(Date.UTC(2026, 3, 3));
    expect(await timeOf('mdy')).toBe(Date.UTC(2026, 2, 4));
  });

  test('a date far below settles the order', async () => {
    const { rows } = await read(`${DATED}${'a,03/04/2026\n'.repeat(12_000)}a,13/04/2026\n`);
    expect(rows[0].timeUs / 1000).toBe(Date.UTC(2026, 3, 3));
  });

  test('dates in both orders are refused', async () => {
    expect(await refusal('id,time\na,13/04/2026\na,04/13/2026\n')).toMatch(/--date-order/);
  });

  test('percentages are refused whole, though one of them is within 0..1', async () => {
    const file = 'id,time,confidence\na,1,1\nb,1,87\nc,1,87.3\n';
    expect(await refusal(file)).toMatch(/line 3: confidence 87 .*--confidence-scale 100/);
    const { rows } = await read(file, { confidenceScale: 100 });
    expect(rows.map(({ confidence }) => confidence)).toEqual([0.01, 0.87, 0.873]);
  });

  test('1,234 is refused until the decimal mark is known', async () => {
    const file = 'id\ttime\tload\na\t1\t1,234\n';
    expect(await refusal(file)).toMatch(/line 2: '1,234'.*--decimal/);
    expect((await read(file, { decimal: 'point' })).rows[0].load).toBe(1234);
    expect((await read(`${file}a\t2\t0,5\n`)).rows[0].load).toBe(1.234);
  });

  test('another code page is refused until it is named', async () => {
    const file = Buffer.from('id,time\n\xc8\xe2\xe0\xed,1\n', 'latin1');
    expect(await refusal(file)).toMatch(/line 2.*--encoding/);
    expect((await read(file, { encoding: 'windows-1251' })).rows[0].id).toBe('Иван');
  });

  test.each([
    ['46095.5', '--time-unit excel', { timeUnit: 'excel' }],
    ['20260314120000', '--date-order ymd', { dateOrder: 'ymd' }],
  ])('the date %s is refused without %s', async (date, flag, settled) => {
    const [file, map] = [`id,date\na,${date}\n`, { time: 'date' }];
    expect(await refusal(file, { map })).toContain(flag);
    const { rows } = await read(file, { map, ...settled });
    expect(rows[0].timeUs / 1000).toBe(Date.UTC(2026, 2, 14, 12));
  });

  test('such a number in a column called time is an epoch number, with a warning', async () => {
    const { rows, warnings } = await read('id,time\na,46095.5\n');
    expect([rows[0].timeUs, warnings]).toEqual([46095.5e6, [expect.stringContaining('excel')]]);
  });

  test('two columns of one name are refused', async () => {
    expect(await refusal('id,time,x,x\na,1,2,3\n')).toMatch(/two columns are named 'x'/);
  });
});
