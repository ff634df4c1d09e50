import { describe, expect, test } from 'vitest';
import { csvCell, formatRows } from '../../src/cli/rows.ts';
import { ORRERY_BIN, start } from '../support/cli.ts';
import { project } from './project.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being looked for
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]/;
const HOSTILE = '\x1b]0;title\x07\x9b2J\r\u202e';

describe('rows', () => {
  const print = (
    format: Parameters<typeof formatRows>[1],
    columns: string[],
    ...rows: unknown[][]
  ) => [...formatRows({ columns, rows }, format)].join('');

  test('a table aligns wide characters and numbers', () => {
    expect(print('table', ['name', 'n'], ['東京都', 7], ['a\nb', 1200], [null, null])).toBe(
      'name       n\n------  ----\n東京都     7\na\\nb    1200\nnull    null\n',
    );
  });

  test('a table is cut only to fit a terminal', () => {
    const rows = { columns: ['id', 'text'], rows: [['a', 'x'.repeat(500)]] };
    const layout = { width: 20, paint: (_: string, text: string) => text };
    expect([...formatRows(rows, 'table', { layout })].at(-1)).toBe(`a   ${'x'.repeat(15)}…\n`);
    expect([...formatRows(rows, 'table')].at(-1)).toContain('x'.repeat(500));
  });

  test('JSON keeps the order of columns, whatever their names', () => {
    expect(print('jsonl', ['b', '1', '__proto__'], [1, 2n ** 62n, [null]])).toBe(
      '{"b":1,"1":4611686018427387904,"__proto__":[null]}\n',
    );
  });

  test.each([
    ['=1+1', "'=1+1"],
    [' @SUM(A1)', "' @SUM(A1)"],
    ['-2+3', "'-2+3"],
    ['\t+1', `"'\t+1"`],
    ['a;=1', '"a;=1"'],
    ['say "hi", twice', '"say ""hi"", twice"'],
    ['', '""'],
    [-2.5, '-2.5'],
    [null, ''],
  ])('the CSV cell for %j is %j', (cell, text) => {
    expect(csvCell(cell)).toBe(text);
  });

  test.each(['table', 'csv', 'jsonl', 'json'] as const)('%s carries no control codes', (format) => {
    expect(print(format, [HOSTILE], [HOSTILE], [{ [HOSTILE]: [HOSTILE] }])).not.toMatch(CONTROL);
  });

  test('JSON still holds the very same text', () => {
    expect(JSON.parse(print('jsonl', ['s'], [HOSTILE])).s).toBe(HOSTILE);
  });
});

test('exports and errors keep data as data', async () => {
  const { run, rows, read, write } = project();
  const create =
    'CREATE (:A:`B c` {f: "=cmd()", s: $s, n: -3})-[:R {w: 0.5, x: "<&>"}]->({n: 2.0})';
  await rows(create, '--param', `s=${HOSTILE}`);

  await run(['export', 'g.csv']);
  expect(read('g.csv').split('\n')).toEqual([
    ':ID,:LABEL,:START_ID,:TYPE,:END_ID,f,n,s,w,x',
    expect.stringMatching(/^\d+,"A;B c",,,,'=cmd\(\),-3,/),
    expect.stringMatching(/^\d+,,,,,,2\.0,,,$/),
    expect.stringMatching(/^,,\d+,R,\d+,,,,0.5,<&>$/),
    '',
  ]);
  const graphml = (await run(['export', '--format', 'graphml'])).stdout;
  expect(graphml).toContain('attr.name="w" attr.type="double"');
  expect(graphml).toContain('>&#60;&#38;&#62;</data></edge>');
  const json = await run(['export']);
  expect(json.json().nodes[0].properties.s).toBe(HOSTILE);
  const dump = (await run(['query', ':dump'])).stdout;
  // An error quotes only its own line, and a carriage return ends one.
  const unfinished = `RETURN '${HOSTILE}', '${HOSTILE.replace('\r', '')}' +`;
  const error = (await run(['query', unfinished])).stderr;
  expect(error).toContain(']0;title');
  expect(read('g.csv') + graphml + json.stdout + dump + error).not.toMatch(CONTROL);

  write('dump.cypher', dump);
  await run(['--exec', 'dump.cypher', '--data-dir', 'again']);
  const fingerprint = 'CALL db.fingerprint()';
  expect(await rows(fingerprint, '--data-dir', 'again')).toEqual(await rows(fingerprint));
  expect((await run(['export', '--as-of', '0'])).json()).toMatchObject({ seq: 0, nodes: [] });
});

test('a table draws elements as patterns', async () => {
  const query =
    'CREATE p = (:A {n: 1})<-[r:R]-() RETURN p, r, {id: 1, labels: 2, properties: 3} AS m';
  const { stdout } = await project().run(['query', query]);
  expect(stdout.split('\n')[2]).toBe(
    '(:A {n: 1})<-[:R]-()  [:R]  {"id":1,"labels":2,"properties":3}',
  );
});

test('a closed pipe ends the command quietly', async () => {
  const script = '"$0" query "UNWIND range(1, 200000) AS n RETURN n" --format csv | head -2';
  const shell = start('bash', ['-o', 'pipefail', '-c', script, ORRERY_BIN]);
  expect(await shell.finished).toMatchObject({ code: 0, stdout: 'n\n1\n', stderr: '' });
});

test('a whole float keeps its point in every format, at any depth', async () => {
  const { run } = project();
  const query = 'CREATE (n {f: 1.0}) RETURN 1 AS i, n.f AS f, [n.f] AS l, n';
  const printed = async (format: string) =>
    (await run(['query', query, '--format', format])).stdout;
  expect(await printed('json')).toMatch(/"i":1,"f":1\.0,"l":\[1\.0\],.*\{"f":1\.0\}/);
  expect(await printed('csv')).toContain('\n1,1.0,[1.0],');
  expect(await printed('table')).toMatch(/1 +1\.0 +\[1\.0\] +\(\{f: 1\.0\}\)/);
});
