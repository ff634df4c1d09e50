import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DocFolder, docBlocks } from '../support/doc-blocks.ts';
import { project } from './project.ts';

const WITHOUT_SEMICOLONS = `CREATE (m:Module {name: 'parser', lines: 800})
CREATE (m:Module {name: 'planner', lines: 2400})
MATCH (a:Module {name: 'planner'}) MATCH (b:Module {name: 'parser'})
CREATE (a)-[:USES]->(b)
`;

test('--exec-dir runs files in name order, and a failure does not stop the rest', async () => {
  const { run, write, json, path } = project({ bare: true });
  write('g/queries/4-report.cypher', 'MATCH (m:Module) RETURN m.name ORDER BY m.lines DESC');
  write('g/queries/3-broken.cypher', 'MATCH (m:Module RETURN m');
  write('g/queries/2-rank.cypher', 'CALL algo.pageRank()');
  write('g/queries/1-create.cypher', WITHOUT_SEMICOLONS);
  write('g/queries/.1-create.cypher', 'CREATE (:Module)');
  write('g/queries/notes.txt', 'CREATE (:Module)');

  const folders = ['--exec-dir', 'g/queries/', '--output-dir', 'g/results/'];
  const result = await run(['--data-dir', 'g', ...folders, '--json']);
  expect(result.code).toBe(1);
  expect(result.json()).toMatchObject({ ok: false, count: 4, failed: 1 });
  expect(readdirSync(path('g/results'))).toHaveLength(4);
  expect(json('g/results/1-create.json').changes).toMatchObject({
    nodes_created: 2,
    relationships_created: 1,
  });
  expect(json('g/results/2-rank.json').count).toBe(2);
  expect(json('g/results/3-broken.json')).toMatchObject({ ok: false, code: 'PARSE_FAILED' });
  expect(json('g/results/4-report.json').rows).toEqual([
    { 'm.name': 'planner' },
    { 'm.name': 'parser' },
  ]);
});

test('--exec takes text, stdin, or a file however it was saved', async () => {
  const { run, write } = project();
  const query = "// a comment\r\nRETURN 'café – €' AS s\r\n";
  write('bom.cypher', `\ufeff${query}`);
  write('wide.cypher', Buffer.from(`\ufeff${query}`, 'utf16le'));
  write('ansi.cypher', Buffer.from(query.replace('–', '\x96').replace('€', '\x80'), 'latin1'));
  for (const source of [query, '-', 'bom.cypher', 'wide.cypher', 'ansi.cypher']) {
    const result = await run(['--exec', source, '--json'], { input: query });
    expect(result.json()).toEqual({ columns: ['s'], rows: [{ s: 'café – €' }], count: 1, seq: 0 });
  }
});

test('an empty query, as from an unset variable, is an error', async () => {
  expect((await project().run(['query', ' ', '--json'])).json().code).toBe('PARSE_FAILED');
});

test('--compat arcflow prints cells as strings', async () => {
  const args = ['--exec', 'MATCH (n) RETURN count(*)', '--json', '--compat', 'arcflow'];
  expect((await project().run(args)).json().rows).toEqual([{ 'count(*)': '0' }]);
});

test('--validate runs nothing', async () => {
  const { run, path } = project({ bare: true });
  const validate = (query: string) => run(['--data-dir', 'g', '--validate', query]);
  expect((await validate("MATCH (p:Person) RETURN 'CREATE'")).stdout).toBe('Valid (read-only)\n');
  expect((await validate('CREATE (:Person)')).stdout).toBe('Valid (writes)\n');
  expect(await validate('MATCH (p) RETURN q')).toMatchObject({ code: 1, stdout: '' });
  expect(existsSync(path('g'))).toBe(false);
});

test('the example workspace gives the answers that its README states', async () => {
  const folder = new DocFolder();
  const [block] = docBlocks('examples/agent-workspace/README.md');
  // A second run finds everything there already, and takes no seq.
  for (let run = 0; run < 2; run++) {
    const { stdout } = await folder.run(block);
    expect(JSON.parse(stdout.trim().split('\n').at(-1) ?? '')).toMatchObject({
      rows: [
        { path: 'src/routes.ts', hops: 1 },
        { path: 'src/server.ts', hops: 2 },
      ],
      seq: 1,
    });
  }
});

test('a file without semicolons keeps its line numbers, and no write loses its variable', async () => {
  const { run, write, rows } = project();
  write('late.cypher', 'CREATE (a:A) // first\nCREATE (a:B)\nRETURN 1 / 0');
  expect((await run(['--exec', 'late.cypher', '--json'])).json()).toMatchObject({
    code: 'ARITHMETIC_ERROR',
    line: 3,
  });
  write('bare.cypher', 'CREATE (a:A)\nMATCH (a:Old) RETURN a\nMATCH (a)-->(b) DETACH DELETE b');
  expect((await run(['--exec', 'bare.cypher'])).code).toBe(1);
  expect(await rows('MATCH (n) RETURN n')).toEqual([]);
});
