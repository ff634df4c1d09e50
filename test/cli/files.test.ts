import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { open } from '../../src/database/index.ts';
import { orrery, startOrrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { scratch } from '../support/scratch.ts';
import { project } from './project.ts';

function workspace(files: Record<string, string>) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const json = async (...args: string[]) =>
    (await orrery([...args, '--data-dir', 'world', '--json'], { cwd })).json();
  const run = (line: string) => json(...line.split(' '));
  const query = (text: string) => {
    const database = open(join(cwd, 'world'), { readOnly: true });
    onTestFinished(() => database.close());
    return database.query(text).rows.map((row) => row.toObject());
  };
  return { cwd, run, query, hasWorld: () => existsSync(join(cwd, 'world')) };
}

describe('ingest FILE', () => {
  const PLAY = { 'play.csv': 'player,frame,x,y\n007,0,1,2\n007,20,3,4\n9,soon,5,6\n' };
  const INGEST = 'ingest play.csv --map id=player,time=frame --fps 20';

  test('again changes nothing, and with another source it is not a duplicate', async () => {
    const { run } = workspace(PLAY);
    expect(await run(INGEST)).toMatchObject({ accepted: 2, duplicates: 0, rejected: 1, seq: 2 });
    expect(await run(INGEST)).toMatchObject({ accepted: 0, rejected: 0, seq: 2 });
    expect(await run(`${INGEST} --source cam`)).toMatchObject({ accepted: 2, seq: 4 });
  });

  test('a wrong file and a dry run leave nothing behind', async () => {
    const { run, hasWorld } = workspace(PLAY);
    expect((await run('ingest play.csv')).recovery_suggestion).toContain('--map id=player');
    expect((await run(`${INGEST} --dry-run`)).rows).toMatchObject([
      { offset: 2, id: '007', time: '1970-01-01T00:00Z', x: 1 },
      { offset: 3, time: '1970-01-01T00:00:01Z' },
      { offset: 4, rejected: expect.stringContaining('soon') },
    ]);
    expect(hasWorld()).toBe(false);
  });
});

describe.each([
  ['ingest', 'time,id,source\n1,a,s\n2,b,s'],
  ['import nodes', 'id,age\na,1\nb,2'],
])('%s --dry-run', (command, text) => {
  const args = [...command.split(' '), '-', '--dry-run', '--json'];
  const idsOf = (finished) => finished.json().rows.map(({ id }) => id);

  test('shows a last row that has no line end', async () => {
    expect(idsOf(await orrery(args, { input: text }))).toEqual(['a', 'b']);
  });

  test('shows the whole rows of a pipe that stays open', async () => {
    const { child, finished } = startOrrery(args);
    child.stdin.write(text);
    expect(idsOf(await finished)).toEqual(['a']);
  });
});

describe('import', () => {
  test('nodes and edges merge by id, and again add nothing', async () => {
    const { run, query } = workspace({
      'people.csv': 'key;name;height\n007;Ann;2,0\n8;Bo;1,75\n;Nobody;1\n',
      'knows.csv': 'Source,Target,since\n007,8,2020\n8,9,\n',
    });
    const edges = 'import edges knows.csv --label Person --type KNOWS';
    expect(await run('import nodes people.csv --label Person --map id=key')).toMatchObject({
      ...{ rows: 2, rejected: 1, nodes_created: 2 },
    });
    expect(await run(edges)).toMatchObject({ nodes_created: 1, relationships_created: 2 });
    expect(await run(edges)).toMatchObject({ nodes_created: 0, relationships_created: 0 });
    const text = `MATCH (a:Person)-[k:KNOWS]->(b:Person)
      RETURN a.id AS a, a.height / 4 AS quarter, k.since AS since, b.id AS b ORDER BY a`;
    expect(query(text)).toEqual([
      { a: '007', quarter: 0.5, since: 2020, b: '8' },
      { a: '8', quarter: 0.4375, since: null, b: '9' },
    ]);
  });

  test('a forgotten label or a missing end is noticed', async () => {
    const { run, write, rows } = project();
    write('p.csv', 'name,version\napp,18.10\nlodash,4.17.21\n');
    write('e.csv', 'from,to\napp,lodash\napp,lodsh\n');
    const stderrOf = async (line: string) => (await run(['import', ...line.split(' ')])).stderr;
    const nodes = 'nodes p.csv --label P --map id=name,name=name';
    expect(await stderrOf(nodes)).toContain('--text-columns version');
    expect(await stderrOf(`${nodes} --text-columns version`)).toBe('');
    expect(await stderrOf('edges e.csv --label P --no-create-nodes')).toContain("no P 'lodsh'");
    expect(await rows('MATCH (a)-->() RETURN a.name AS a, a.version AS v')).toEqual([
      { a: 'app', v: '18.10' },
    ]);
    expect(await stderrOf('edges e.csv')).toMatch(/3 nodes had to be made.*labels P:/);
  });

  test("the typed headers of Neo4j's bulk import need no flag", async () => {
    const { run, write, rows } = project();
    write(
      'p.csv',
      'key:ID(P),age:int,zip:string,note:IGNORE,id:int,:LABEL\n1,41,10115,x,7,P;Q\n2,,,,,\n',
    );
    write('e.csv', ':START_ID(P),since:long,from:date,:END_ID(P),:TYPE\n1,2020,2020-01-31,2,K\n');
    const stderrOf = async (line: string) => (await run(['import', ...line.split(' ')])).stderr;
    expect(await stderrOf('nodes p.csv --label P')).toContain('original_label; --label sets it');
    expect(await stderrOf('edges e.csv --label P --map year=since:long')).toContain('--type');
    expect(await rows('MATCH (a)-[r]->(b) RETURN a {.*} AS a, r {.*} AS r, b.id AS b')).toEqual([
      {
        a: { id: '1', key: '1', age: 41, zip: '10115', 'id:int': 7, original_label: 'P;Q' },
        r: { year: 2020, from: '2020-01-31', original_type: 'K' },
        b: '2',
      },
    ]);
  });

  test('a colon in the name of a column is no type', async () => {
    const { run } = workspace({ plain: 'id,osm:id,a:int\n1,7,8\n', typed: ':ID,dc:title\n1,x\n' });
    expect((await run('import nodes plain typed --dry-run')).rows).toEqual([
      { offset: 2, id: '1', properties: { 'osm:id': 7, 'a:int': 8 } },
      { offset: 2, id: '1', properties: { 'dc:title': 'x' } },
    ]);
  });

  test('a SNAP list and an adjacency list need no header', async () => {
    const { run } = workspace({
      snap: '# Directed graph\n# FromNodeId\tToNodeId\n0\t1\n0\t2\n',
      adjacency: '5\n0 1 2 3\n',
    });
    expect(await run('import edges snap')).toMatchObject({ nodes_created: 3, rows: 2 });
    expect(await run('import edges adjacency --format adjacency')).toMatchObject({
      ...{ nodes_created: 2, relationships_created: 1 },
    });
  });

  test('goes through the daemon that holds the directory', async () => {
    const { cwd, run, query } = workspace({ links: 'from,to,weight\na,b,1.0\n' });
    await startDaemon(['--data-dir', 'world'], { folder: cwd });
    expect(await run('import edges links')).toEqual({ rows: 1, rejected: 0 });
    expect(query('MATCH (:Node)-[l:LINK]->() RETURN l.weight / 2 AS half')).toEqual([
      { half: 0.5 },
    ]);
  });

  test('ends that cannot be told are asked for, and nothing is created', async () => {
    const { run, hasWorld } = workspace({ pairs: 'ann bo\nbo cy\n' });
    expect((await run('import edges pairs')).recovery_suggestion).toContain('--columns from,to');
    expect((await run('import edges pairs --columns from,to --dry-run')).rows).toMatchObject([
      { from: 'ann', to: 'bo' },
      { from: 'bo', to: 'cy' },
    ]);
    expect(hasWorld()).toBe(false);
  });
});
