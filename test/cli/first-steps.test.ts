import { expect, test } from 'vitest';
import { project } from './project.ts';

const X = 'MATCH (c:Cart) RETURN c.x AS x';
const at = (seconds) => `2026-01-05T09:00:${seconds}Z`;

/** The last report is late. */
async function observed() {
  const folder = project();
  const lines = [`${at(10)},1`, `${at(20)},2`, `${at(12)},9`].map((line) => `Cart,c1,0,${line}`);
  folder.write('reports.csv', ['label,id,y,time,x', ...lines].join('\n'));
  expect((await folder.run(['ingest', 'reports.csv'])).code).toBe(0);
  return folder;
}

test('a time in place of a seq reads what was known then, without what came late', async () => {
  const { run, rows } = await observed();
  expect(await rows(X, '--as-of', at(15))).toEqual([{ x: 1 }]);
  expect(await rows(`MATCH (c:Cart) AS OF TIME datetime('${at(15)}') RETURN c.x AS x`)).toEqual([
    { x: 9 },
  ]);
  const json = async (...args) => (await run([...args, '--json'])).json();
  expect(await json('why', 'Cart', 'c1', '--as-of', at(10))).toMatchObject({ seq: 1 });
  expect(await json('diff', at('05'), at(20))).toMatchObject({ from_seq: 0, seq: 3 });
  expect(await json('status')).toMatchObject({ clock: '2026-01-05T09:00:20.000Z' });
  expect((await json('query', X, '--as-of', '1.5')).message).toMatch('a seq or a time');
});

test('a time is refused where there is no world clock', async () => {
  const { stderr } = await project().run(['query', X, '--as-of', at(15)]);
  expect(stderr).toMatch('observed nothing');
});

test('history takes a list of properties, and points out slips', async () => {
  const { run } = await observed();
  const { stdout, stderr } = await run([
    'history',
    'Cart',
    'c1',
    '--property',
    'x,yy',
    '--format',
    'csv',
  ]);
  expect(stdout).toMatch(/^seq,clockMs,x,yy\r?\n1,\d+,1\.0,/);
  expect(stderr).toMatch('property yy');
  expect((await run(['why', 'cart', 'c1'])).stderr).toMatch('Did you mean Cart?');
});

test('query runs a file, and SHOW lists views and triggers', async () => {
  const { write, rows } = project();
  write(
    'view.cypher',
    `CREATE LIVE VIEW one AS ${X};\nCREATE TRIGGER t ON VIEW one WHEN LEFT PUBLISH TO gone`,
  );
  await rows('view.cypher');
  expect(await rows('SHOW LIVE VIEWS YIELD name')).toEqual([{ name: 'one' }]);
  expect(await rows('SHOW TRIGGERS YIELD name')).toEqual([{ name: 't' }]);
});

test.each([
  [['query', X], 'empty and in memory'],
  [['query', 'RETURN range(1, 10000000000)'], 'Build a smaller value'],
  [['init'], 'orrery workspace init'],
  [['watch', 'crowded'], '--view crowded'],
  [['status', '--data-dir', 'typo'], 'typo does not exist'],
  [['ingest', '--brokers', 'localhost:1', '--topic', 't', '--map', 'id=a'], '--map is for files'],
  [
    ['ingest', '--brokers', 'PLAINTEXT://localhost:1', '--topic', 't', '--since', '5'],
    'and a unit',
  ],
  [['why', 'c1'], 'LABEL and then ID'],
  [['import', 'play.csv'], 'Expected nodes or edges'],
  [['ingest', 'old-bag'], 'rosbags-convert'],
  [['ingest', 'play.csv', '--map', 'time=frame', '--trust', 'flie=0.5'], 'Did you mean file?'],
  [['ingest', 'bag/0.mcap', '--topic', '/odom'], '--ros-topic'],
  [['ingest', 'play.csv', '--map', 'time=frame'], 'pass --fps N'],
])('%j points the way', async (args, advice) => {
  const { run, write } = project({ bare: true });
  write('bag/0.mcap', '');
  write('old-bag/0.db3', 'SQLite format 3');
  write('play.csv', 'id,frame\n7,0\n7,1\n');
  expect((await run(args)).stderr).toContain(advice);
});

test('a query of an empty default world names the others', async () => {
  const { run, rows } = project();
  await rows('CREATE (:A)', '--world', 'hall');
  expect((await run(['query', 'MATCH (n) RETURN n'])).stderr).toContain('among the worlds hall');
});

test('a summary gives the commonest reasons for rejection, whatever their values', async () => {
  const { run, write } = project();
  write('a.csv', 'id,time,source\na,1,s\nb,soon,s\n,1,s\nc,later,s\n');
  expect((await run(['ingest', 'a.csv', '--json'])).json().reasons).toEqual([
    { count: 2, reason: expect.stringContaining("time 'soon'") },
    { count: 1, reason: 'no id' },
  ]);
  const [first] = (await run(['dead-letters', '--json'])).json().rows;
  expect(first).toMatchObject({ offset: 3, source: 's', id: 'b' });
});
