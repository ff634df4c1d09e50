import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { Guard } from '../../src/server/http/guard.ts';
import { createLog } from '../../src/server/index.ts';
import { startDaemon } from '../support/daemon.ts';
import { scratch } from '../support/scratch.ts';
import { sharedDaemon } from './shared-daemon.ts';

/** Unlike `fetch`, this sends any header. */
async function ask(
  url: string,
  headers: Record<string, string> = {},
  body?: string,
  method?: string,
) {
  const sent = request(url, { method: method ?? (body ? 'POST' : 'GET'), headers, agent: false });
  const [response]: IncomingMessage[] = await once(sent.end(body), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

describe('a daemon without tokens', () => {
  const shared = sharedDaemon([
    ...['--allow-origin', 'https://ops.example/', '--allow-host', 'orrery.example'],
    ...['--backup-dir', 'backups'],
  ]);

  it('keeps its socket to its owner', () => {
    expect(statSync(shared.daemon.socket).mode & 0o777).toBe(0o600);
  });

  it.each([
    [{ Host: 'localhost:7771' }, 200],
    [{ Host: 'orrery.example' }, 200],
    [{ Host: 'localhost:1', Origin: 'http://localhost:1' }, 200],
    [{ Origin: 'https://ops.example' }, 200],
    [{ Host: 'foreign.example' }, 403],
    [{ Host: 'foreign.example', Origin: 'http://foreign.example' }, 403],
    [{ Host: 'localhost:1', Origin: 'http://localhost:2' }, 403],
    [{ Origin: 'https://ops.example.foreign.example' }, 403],
    [{ Origin: 'null' }, 403],
    [{ Referer: 'https://foreign.example/page' }, 403],
    [{ 'Sec-Fetch-Site': 'cross-site' }, 403],
  ])('answers a write with the headers %j by %i', async (headers, status) => {
    const client = await shared.daemon.connect();
    const seq = async () => (await client.call('cypher.execute', { query: 'RETURN 1' })).seq;
    const before = await seq();
    expect((await ask(`${shared.daemon.url}/query`, headers, 'CREATE ()')).status).toBe(status);
    expect((await seq()) - before).toBe(status === 200 ? 1 : 0);
  });

  it('grants CORS to allowed origins alone', async () => {
    const url = `${shared.daemon.url}/query`;
    expect(await ask(url, { Origin: 'https://ops.example' }, undefined, 'OPTIONS')).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-origin': 'https://ops.example' },
    });
    const foreign = await ask(url, { Origin: 'https://foreign.example' }, undefined, 'OPTIONS');
    expect([foreign.status, foreign.headers['access-control-allow-origin']]).toEqual([
      403,
      undefined,
    ]);
  });

  it('writes snapshots only within its two directories, and over nothing else', async () => {
    const { folder, daemon } = shared;
    const client = await daemon.connect();
    const checkpoint = (path?: string) => client.call('topic.checkpoint', { path });
    mkdirSync(join(folder, 'elsewhere'));
    symlinkSync(join(folder, 'elsewhere'), join(folder, 'backups', 'link'));
    writeFileSync(join(folder, 'backups', 'notes.txt'), 'mine');
    const refused = [
      ...[
        'elsewhere/x.bin',
        'backups/../x.bin',
        'backups/link/x.bin',
        'backups/notes.txt',
        'backups',
      ],
      ...['data/bus/wal.log', 'data/wal.log', 'data/checkpoint.json', 'data/none/x.bin'],
    ];
    for (const path of refused) {
      await expect(checkpoint(`${folder}/${path}`), path).rejects.toMatchObject({
        code: 'FORBIDDEN',
      });
    }
    expect(readFileSync(join(folder, 'backups', 'notes.txt'), 'utf8')).toBe('mine');

    for (const path of [undefined, undefined, join(folder, 'backups', 'monday'), 'tuesday.bin']) {
      const { snapshot_path, bytes } = await checkpoint(path);
      expect(statSync(snapshot_path).size).toBe(bytes);
    }
    expect(existsSync(join(folder, 'data', 'snapshot.bin'))).toBe(true);
    expect(existsSync(join(folder, 'backups', 'tuesday.bin'))).toBe(true);
  });
});

it('tells readers from writers by their tokens, and logs neither', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'tokens'), '\uFEFF# dashboards\r\nread secret-r\r\n');
  const env = { ORRERY_TOKEN: 'secret-w' };
  const daemon = await startDaemon(['--token-file', 'tokens', '--socket-mode', '660'], {
    folder,
    env,
  });
  const as = (token: string, path: string, body?: string) =>
    ask(daemon.url + path, { Authorization: `Bearer ${token}` }, body);
  const statuses = (path: string, body?: string) =>
    Promise.all(
      ['secret', 'secret-r', 'secret-w'].map(async (t) => (await as(t, path, body)).status),
    );

  expect(await statuses('/livez')).toEqual([200, 200, 200]);
  expect(await statuses('/metrics')).toEqual([401, 200, 200]);
  expect(await statuses('/query', 'RETURN 1')).toEqual([401, 200, 200]);
  expect(await statuses('/query', 'CREATE ()')).toEqual([401, 403, 200]);
  expect(await statuses('/query', '{"query":"CREATE ()","mode":"write"}')).toEqual([401, 403, 200]);
  expect(await statuses('/v1/observe', '[]')).toEqual([401, 403, 200]);
  expect(await statuses('/v1/sse/events?consumer=c&topic=t')).toEqual([401, 403, 404]);
  const create = '{"method":"topic.create","params":{"name":"t"}}';
  expect((await as('secret-r', '/v1/rpc', create)).body).toContain('FORBIDDEN');
  expect((await ask(`${daemon.url}/status`)).status).toBe(401);
  expect((await ask(`${daemon.url}/status?access_token=secret-r`)).status).toBe(200);
  expect(statSync(daemon.socket).mode & 0o777).toBe(0o660);
  expect((await daemon.stop()).stderr).not.toContain('secret');
});

it('needs a token or an opt-out beyond loopback', () => {
  for (const host of ['0.0.0.0', '::', '127.example']) {
    expect(() => new Guard({ host })).toThrow('needs a token');
    expect(() => new Guard({ host, readTokens: ['t'] })).not.toThrow();
    expect(() => new Guard({ host, insecure: true })).not.toThrow();
  }
});

it('logs foreign text on one line', () => {
  const lines: string[] = [];
  createLog((line) => lines.push(line)).warn('a\n2026-01-01T00:00:00Z ERROR b\u001b[2J');
  expect(lines[0].slice(20)).toBe(
    ' WARN  orrery-daemon: a\\u000a2026-01-01T00:00:00Z ERROR b\\u001b[2J\n',
  );
});
