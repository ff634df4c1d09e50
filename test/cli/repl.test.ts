import { describe, expect, test } from 'vitest';
import { COLON_COMMANDS } from '../../src/cli/colon-commands.ts';
import { EntryReader } from '../../src/cli/repl/entry.ts';
import { openInMemory } from '../../src/database/index.ts';
import { project } from './project.ts';

describe('where an entry ends', () => {
  const database = openInMemory();
  const entries = (lines: string[], pasted: boolean) => {
    const reader = new EntryReader((text) => database.validate(text));
    return lines.flatMap((line, i) => reader.add(line, pasted ? lines[i + 1] : undefined) ?? []);
  };

  test.each([
    [['MATCH (n)', 'WHERE n.x >', '1', 'RETURN n']],
    [['CREATE (:A {', "  s: 'one", '', "two'", '})']],
    [['RETURN [1,', '2] // done']],
    [['/* a', 'note */ RETURN 1']],
    [['UNWIND [1] AS n', 'WITH n', 'RETURN n;']],
    [['MATCH (n)', '', 'RETURN n']],
    [['MATCH (n);']],
    [['METCH (n)']],
  ])('%j is one entry', (lines) => {
    expect(entries(lines, false)).toEqual([lines.join('\n')]);
  });

  test('a backslash holds a whole statement open', () => {
    expect(entries(['RETURN 1 \\', 'LIMIT 0'], false)).toEqual(['RETURN 1 \nLIMIT 0']);
  });

  test('a pasted line that cannot stand alone joins the statement above', () => {
    const lines = ['// note', 'CREATE (a)', 'RETURN a', 'LIMIT 1', 'RETURN 2', 'RETRUN 3', ':q'];
    expect(entries(lines, true)).toEqual([lines.slice(1, 4).join('\n'), ...lines.slice(4)]);
  });
});

test('every colon command answers', async () => {
  const { run, write, read } = project();
  write('staff list.csv', 'id,name\n007,Ada\n');
  const script: [string, object][] = [
    [':demo', { changes: { nodes_created: 5 } }],
    [':import csv "staff list.csv" Person', { ok: true }],
    [':count', { rows: [{ nodes: 6, relationships: 3 }] }],
    [':at 1', { as_of: 1 }],
    [':count', { rows: [{ nodes: 5, relationships: 3 }] }],
    [':clear', { code: 'READ_ONLY' }],
    [':at 99', { code: 'SEQ_OUT_OF_RANGE' }],
    [':at now', { as_of: null }],
    [':param id = 007', { parameters: { id: '007' } }],
    ['MATCH (p:Person {id: $id}) RETURN p.name AS n', { rows: [{ n: 'Ada' }] }],
    [':status', { seq: 2, node_count: 6 }],
    [':stats', { nodes: 6 }],
    [':cache', { hits: expect.any(Number) }],
    [':labels', { count: 3 }],
    [':types', { count: 1 }],
    [':keys', { count: 6 }],
    [':schema', { seq: 2 }],
    [':indexes', { count: 0 }],
    [':constraints', { count: 0 }],
    [':bench', { count: 5 }],
    [':dump', { text: expect.stringContaining("name: 'Ada'") }],
    [':export graphml g.xml', { nodes: 6 }],
    [':snapshot s.json', { seq: 2 }],
    [':clear', { changes: { nodes_deleted: 6 } }],
    [':restore s.json', { seq: 4 }],
    [':checkpoint', { seq: 4 }],
    [':lables', { recovery_suggestion: 'Did you mean :labels?' }],
    [':snapshot', { recovery_suggestion: 'Write it as :snapshot FILE' }],
    [':help', { commands: { ':quit': 'Leave the REPL' } }],
  ];
  const input = `${script.map(([line]) => line).join('\n')}\n:exit\nRETURN 1\n`;
  const { code, stdout } = await run(['--json'], { input });
  const answers = stdout.trim().split('\n');
  expect(answers.map((line) => JSON.parse(line))).toMatchObject(script.map(([, answer]) => answer));
  expect(code).toBe(1);
  expect(read('g.xml')).toContain('>Ada<');
  const untried = Object.keys(COLON_COMMANDS).filter((name) => !input.includes(`:${name}`));
  expect(untried).toEqual(['quit', 'q']);
});
