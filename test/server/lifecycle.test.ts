import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { orrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { scratch } from '../support/scratch.ts';

const DURABLE = ['--data-dir', 'data'];

function failedStart(cwd: string, ...args: string[]) {
  return orrery(['daemon', '--socket', join(cwd, 'other.sock'), ...args], { cwd });
}

it('drains on SIGTERM, removes its socket, and says what it replays next time', async () => {
  const folder = scratch();
  const lazy = [
    '--durability',
    'async',
    '--wal-flush-count',
    '9999',
    '--wal-flush-interval-ms',
    '600000',
  ];
  const daemon = await startDaemon([...DURABLE, ...lazy, '--ready-file', 'ready'], { folder });
  const client = await daemon.connect();
  await client.call('topic.create', { name: 't' });
  await client.call('topic.publish', { topic: 't', data: {} });
  await client.call('consumer.subscribe', { name: 'c', topic: 't' });
  const stream = await fetch(`${daemon.url}/v1/sse/topic?topic=t&after_seq=0`);
  expect(existsSync(join(folder, 'ready'))).toBe(true);

  const { code, stderr } = await daemon.stop('SIGTERM');
  expect(code).toBe(0);
  expect(await stream.text()).toContain('"sequence":1');
  expect(stderr).toMatch(/^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ INFO {2}orrery-daemon: .*\n)+$/);
  expect(stderr).toMatch(/: draining WAL on shutdown…\n.*: WAL drained — exit clean\n$/);
  const left = ['orrery.sock', 'ready', 'data/daemon.json'].filter((n) =>
    existsSync(join(folder, n)),
  );
  expect(left).toEqual([]);

  const again = await startDaemon(DURABLE, { folder });
  const path = join(folder, 'data', 'bus', 'wal.log');
  expect(again.output()).toContain(`replaying 4 WAL entries from ${path}\n`);
  expect(again.output()).toContain(
    `WAL durability enabled at ${path} (replayed 4 entries; flush_count=1000, flush_interval_ms=10)\n`,
  );
  expect(again.output()).toContain(`UDS listening on ${again.socket} (Ctrl+C to stop)\n`);
});

it('in memory, stops on SIGINT with nothing to drain', async () => {
  const { code, stderr } = await (await startDaemon()).stop('SIGINT');
  expect([code, stderr.includes('WAL')]).toEqual([0, false]);
});

it('replaces a stale socket, and never a live one, a file or a held directory', async () => {
  const folder = scratch();
  await (await startDaemon(DURABLE, { folder })).stop('SIGKILL');
  const daemon = await startDaemon(DURABLE, { folder });
  writeFileSync(join(folder, 'notes'), 'mine');
  const results = await Promise.all([
    failedStart(folder, '--socket', daemon.socket),
    failedStart(folder, '--socket', 'notes'),
    failedStart(folder, ...DURABLE),
  ]);
  expect(results).toMatchObject([
    {
      code: 2,
      stderr: expect.stringMatching(/ERROR orrery-daemon: .*Another process is listening/),
    },
    { code: 2, stderr: expect.stringContaining('is not a socket') },
    { code: 2, stderr: expect.stringContaining('DB_LOCKED: Another daemon holds') },
  ]);
  expect(readFileSync(join(folder, 'notes'), 'utf8')).toBe('mine');
  expect(await (await daemon.connect()).call('ping')).toEqual({ pong: true });
});

describe('a flag below its floor', () => {
  it.each([
    ['--wal-flush-count', '0'],
    ['--wal-flush-interval-ms', '0'],
    ['--max-line-bytes', '1023'],
    ['--max-connections', '0'],
    ['--auto-checkpoint-secs', '9'],
  ])('%s %s is refused before anything is created', async (flag, value) => {
    const folder = scratch();
    const { code, stderr } = await failedStart(folder, ...DURABLE, flag, value);
    expect([code, existsSync(join(folder, 'data'))]).toEqual([3, false]);
    expect(stderr).toContain(`${flag} must be`);
  });
});
