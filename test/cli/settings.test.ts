import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { splitCommandLine } from '../../src/cli/command-line.ts';
import { COMMANDS, loadAllCommands } from '../../src/cli/command-table.ts';
import { DAEMON_OPTIONS } from '../../src/cli/daemon-options.ts';
import { flagName, resolveOptions } from '../../src/cli/options.ts';
import { GLOBAL_OPTIONS } from '../../src/cli/settings.ts';
import { ROOT } from '../support/cli.ts';
import { project } from './project.ts';

test('a flag beats a variable, which beats the data directory, which beats the workspace', async () => {
  const { run, write } = project();
  const printed = async (flags: string[], env = {}) =>
    (await run(['query', 'RETURN 1 AS n', ...flags], { env })).stdout;

  write('orrery.toml', 'format = "csv"');
  expect(await printed([])).toBe('n\n1\n');
  write('.orrery/data/orrery.toml', '\ufeffformat = "jsonl"\r\n');
  expect(await printed([])).toBe('{"n":1}\n');
  expect(await printed([], { ORRERY_FORMAT: 'table' })).toBe('n\n-\n1\n');
  expect(await printed(['--format', 'csv'], { ORRERY_JSON: '1' })).toBe('n\n1\n');
  // For `export`, the format of rows is not the format of the file.
  expect((await run(['export'], { env: { ORRERY_FORMAT: 'csv' } })).json().nodes).toEqual([]);
});

test('orrery.toml can name the data directory and hold options of a command', async () => {
  const { run, write, path, rows } = project({ bare: true });
  write('orrery.toml', 'data_dir = "graph"\n[query]\nparam = ["a=1", "b=two"]\n');
  write('sub/file', '');
  const paths = (await run(['paths', '--json'], { cwd: path('sub') })).json();
  expect(paths).toMatchObject({ data_dir: path('graph'), config_path: path('orrery.toml') });
  expect(await rows('RETURN $a AS a, $b AS b')).toEqual([{ a: 1, b: 'two' }]);
});

test.each([
  [
    'lock_timeuot = "1s"',
    3,
    /Unknown setting 'lock_timeuot'.*orrery.toml\nDid you mean lock_timeout/,
  ],
  ['lock_timeout = 5', 3, /lock_timeout in .*orrery.toml needs a number and a unit/],
  ['[qeury]\ntimeout = "1s"', 3, /Unknown table \[qeury\].*\nDid you mean query/],
  ['\nformat = ', 3, /orrery.toml, line 2/],
  ['format_version = 2', 2, /FORMAT_TOO_NEW/],
])('a faulty setting is named: %j', async (text, code, message) => {
  const { run, write } = project();
  write('orrery.toml', text);
  expect(await run(['status'])).toMatchObject({ code, stderr: expect.stringMatching(message) });
});

test.each([
  [['qeury'], 'Did you mean query?'],
  [['status', '--jsno'], 'Did you mean --json?'],
  [['query'], 'QUERY is missing'],
  [['query', 'RETURN', '1'], "Unexpected argument '1'"],
  [['query', 'RETURN 1', '--as-of', 'soon'], '--as-of must be a seq or a time'],
  [['--data-dir', '--json', 'status'], '--data-dir needs a value'],
  [['--exec', 'RETURN 1', '--watch', 'q'], 'Choose one'],
])('a faulty command line is named: %j', async (args, message) => {
  const { code, stdout, stderr } = await project().run(args);
  expect([code, stdout + stderr]).toEqual([3, expect.stringContaining(message)]);
});

test('a variable cannot choose what the program does', async () => {
  const env = { ORRERY_VERSION: '0.1.0', ORRERY_WATCH: 'queries' };
  const { stdout } = await project().run(['--exec', 'RETURN 1 AS n', '--format', 'csv'], { env });
  expect(stdout).toBe('n\n1\n');
});

test.each([
  ['--max-line 4KiB --auto-checkpoint 5m --wal-flush-interval 0.1s'],
  ['--max-line-bytes 4096 --auto-checkpoint-secs 300 --wal-flush-interval-ms 100'],
])('%s gives bytes and milliseconds', (line) => {
  const { flags } = splitCommandLine(line.split(' '), DAEMON_OPTIONS);
  const source = (field: string) => {
    const texts = flags.get(field);
    return texts && { texts, field };
  };
  expect(resolveOptions(DAEMON_OPTIONS, [source])).toMatchObject({
    maxLineBytes: 4096,
    autoCheckpointMs: 300_000,
    walFlushIntervalMs: 100,
    memoryCapBytes: 2 ** 30,
  });
});

test('a flag has one type in every command, and no unit in its name', async () => {
  const types = new Map<string, string>();
  for (const { options = {} } of (await loadAllCommands()).values()) {
    for (const [key, option] of Object.entries(options)) {
      const flag = flagName(key, option);
      expect(flag).not.toMatch(/-(ms|secs|bytes)$/);
      expect(option.type, flag).toBe(types.get(flag) ?? option.type);
      types.set(flag, option.type);
    }
  }
  expect(types.get('max-line')).toBe('size');
});

test('every command is in the table, with examples that use only its own flags', async () => {
  const files = readdirSync(join(ROOT, 'src/cli/commands'));
  expect(files.map((file) => file.replace(/\.ts$/, '')).sort()).toEqual(
    Object.keys(COMMANDS).sort(),
  );
  for (const [name, command] of await loadAllCommands()) {
    expect(command.examples, name).not.toEqual([]);
    for (const example of command.examples) {
      const words = example.match(/"[^"]*"|'[^']*'|\S+/g) ?? [];
      const own = words.slice(0, words.includes('|') ? words.indexOf('|') : undefined);
      if (name !== '') expect(own.slice(0, 2)).toEqual(['orrery', name]);
      expect(() => splitCommandLine(own, { ...GLOBAL_OPTIONS, ...command.options })).not.toThrow();
    }
  }
});

test("help shows commands, options and examples, and the version is the package's", async () => {
  const { run } = project();
  expect((await run(['--help'])).stdout).toMatch(/ingest +Fold.*--exec-dir DIR.*Examples:/s);
  expect((await run(['help', 'query'])).stdout).toMatch(/Usage: orrery query QUERY.*--as-of SEQ/s);
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect((await run(['--version'])).stdout).toBe(`${version}\n`);
});

test('status counts the graph, and doctor notices damage', async () => {
  const { run, rows, read, write, dataDir } = project();
  for (const name of ['first', 'second']) await rows(`CREATE (:A {name: '${name}'})-[:R]->(:B)`);
  expect((await run(['status', '--json'])).json()).toMatchObject({
    data_dir: dataDir,
    seq: 2,
    node_count: 4,
    rel_count: 2,
    worlds: ['default'],
    fusion_window_ms: 250,
    daemon_socket: null,
  });
  expect((await run(['doctor', '--json'])).json()).toMatchObject({
    status: 'ok',
    workspace_valid: true,
    data_dir_writable: true,
  });

  write('.orrery/data/wal.log', read('.orrery/data/wal.log').replace('first', 'fir5t'));
  const damaged = await run(['doctor', '--json']);
  expect([damaged.code, damaged.json().status]).toEqual([2, 'error']);
  expect(JSON.stringify(damaged.json().checks)).toContain('wal.log');
});
