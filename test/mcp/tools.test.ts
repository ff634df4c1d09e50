import { request } from 'node:http';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { expect, onTestFinished, test } from 'vitest';
import { open } from '../../src/database/index.ts';
import { project } from '../cli/project.ts';
import { ROOT } from '../support/cli.ts';

async function connect(transport: Transport) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(transport);
  onTestFinished(() => client.close());
  return {
    names: async () => (await client.listTools()).tools.map(({ name }) => name),
    raw: (name: string, input: Record<string, unknown>) =>
      client.callTool({ name, arguments: input }),
    async call(name: string, input: Record<string, unknown> = {}) {
      const { content, isError } = await client.callTool({ name, arguments: input });
      return { isError, ...JSON.parse((content as { text: string }[])[0].text) };
    },
  };
}

function overStdio(dataDir: string, ...flags: string[]) {
  const args = [join(ROOT, 'bin/orrery-mcp.cjs'), '--data-dir', dataDir, ...flags];
  return connect(new StdioClientTransport({ command: process.execPath, args }));
}

test('a client writes, reads the present and the past, and shares the directory', async () => {
  const { dataDir, rows } = project();
  const { call, raw } = await overStdio(dataDir);
  const create = { cypher: 'CREATE (:Robot {id: $id, charge: 90})', params: { id: 'r1' } };
  expect(await call('write_query', create)).toMatchObject({
    seq: 1,
    changes: { nodes_created: 1 },
  });
  await rows('MATCH (r:Robot) SET r.charge = 40', '--lock-timeout', '5s');

  const cypher = 'MATCH (r:Robot) RETURN r.charge AS charge';
  expect(await call('read_query', { cypher })).toMatchObject({
    rows: [{ charge: 40 }],
    row_count: 1,
  });
  expect((await call('read_query', { cypher, as_of: 1 })).rows).toEqual([{ charge: 90 }]);
  expect((await raw('read_query', { cypher, asOf: 1 })).isError).toBe(true);
  expect(JSON.stringify(await call('get_schema'))).toMatch(/Robot.*charge/);
  expect(await call('read_query', { cypher: 'MATCH (r:Robto) RETURN r' })).toMatchObject({
    isError: true,
    code: 'UNKNOWN_LABEL',
  });
});

test('read-only follows the plan, and results are bounded', async () => {
  const { dataDir, rows } = project();
  const { call, raw, names } = await overStdio(dataDir, '--read-only', '--max-rows', '5');
  expect(await names()).toEqual([
    'get_schema',
    'read_query',
    'graph_rag',
    'why',
    'history',
    'diff',
  ]);
  expect((await raw('write_query', { cypher: 'CREATE ()' })).isError).toBe(true);
  for (const cypher of [
    'cReAtE ()',
    'RETURN 1; CREATE ()',
    'CALL { CREATE () } RETURN 1',
    'FOREACH (i IN [1] | MERGE (:A))',
    'PROFILE CREATE ()',
    'CREATE INDEX FOR (a:A) ON (a.x)',
    'CALL db.checkpoint()',
  ]) {
    expect(await call('read_query', { cypher }), cypher).toMatchObject({
      code: 'READ_ONLY',
      recovery_suggestion: expect.stringMatching(/write_query|only reads/),
    });
  }
  expect(await rows('MATCH (n) RETURN n')).toEqual([]);
  const harmless = await call('read_query', { cypher: "RETURN 'CREATE, SET and DELETE' AS set" });
  expect(harmless).toMatchObject({ row_count: 1, truncated: false });

  const many = await call('read_query', { cypher: 'UNWIND range(1, 900) AS n RETURN n' });
  expect(many).toMatchObject({ row_count: 900, truncated: true, rows: { length: 5 } });
  const large = await call('read_query', { cypher: 'UNWIND [1, 99999] AS n RETURN range(1, n)' });
  expect(large).toMatchObject({ row_count: 2, truncated: true, rows: { length: 1 } });
});

test('why, history and diff explain an entity', async () => {
  const { dataDir } = project();
  const database = open(dataDir);
  const report = { label: 'Robot', id: 'r1', y: 0 };
  database.observe([{ ...report, source: 'ceiling', time: 1_700_000_000, x: 12.25 }]);
  database.observe([{ ...report, source: 'lidar', time: 1_700_000_009, x: 31.75 }]);
  database.close();
  const { call } = await overStdio(dataDir);
  const text = async (name: string, input: Record<string, unknown>) =>
    JSON.stringify((await call(name, input)).rows);

  const entity = { label: 'Robot', id: 'r1' };
  expect(await text('why', entity)).toContain('lidar');
  expect(await text('why', { ...entity, as_of: 1 })).toMatch(/^(?!.*lidar).*ceiling/);
  expect(await text('history', entity)).toMatch(/12\.25.*31\.75/);
  expect(await text('diff', { from_seq: 1, to_seq: 2 })).toMatch(/12\.25.*31\.75/);
});

test('graph_rag answers words and vectors, with sources, at any seq', async () => {
  const { dataDir } = project();
  const database = open(dataDir);
  database.mutate('CREATE VECTOR INDEX looks FOR (r:Robot) ON r.v OPTIONS {dimensions: 2}');
  const robot = { label: 'Robot', id: 'r1', source: 'lidar', time: 1_700_000_000 };
  database.observe([{ ...robot, confidence: 0.8, note: 'leaking oil', v: [1, 0] }]);
  database.observe([{ ...robot, source: 'map', relation: 'IN', target: 'dock' }]);
  database.close();
  const { call } = await overStdio(dataDir);

  expect(await call('graph_rag', { query: 'Who is leaking?' })).toMatchObject({
    query: 'Who is leaking?',
    result_count: 2,
    results: [
      { name: 'r1', confidence: 0.8, observation_class: 'observed', sources: ['lidar'] },
      { name: 'dock', hops: 1, sources: ['lidar', 'map'] },
    ],
  });
  expect((await call('graph_rag', { query: [1, 0], as_of: 2 })).result_count).toBe(1);
  expect((await call('graph_rag', { query: [1, 0], options: { limit: 1 } })).result_count).toBe(1);
  expect(await call('graph_rag', { query: [1] })).toMatchObject({
    isError: true,
    code: 'VECTOR_DIM_MISMATCH',
  });
});

test('requests piped in are all answered before the server ends', async () => {
  const params = { name: 'write_query', arguments: { cypher: 'CREATE ()' } };
  const input = `${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params })}\n`;
  const finished = await project().run(['mcp'], { input });
  expect([finished.code, finished.json().result.content[0].text]).toEqual([
    0,
    expect.stringContaining('"nodes_created":1'),
  ]);
});

async function overHttp(env = {}) {
  const server = project().start(['mcp', '--http', '0'], { env });
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+\/mcp/);
  const status = (headers: Record<string, string>, body = '{}') =>
    new Promise((resolve, reject) => {
      const json = {
        'content-type': 'application/json',
        accept: 'application/json, text/event-stream',
      };
      request(url, { method: 'POST', headers: { ...json, ...headers } }, (response) =>
        resolve(response.resume().statusCode),
      )
        .on('error', reject)
        .end(body);
    });
  return { server, url: new URL(url), status };
}

test('streamable HTTP serves clients side by side, and no web page', async () => {
  const { server, url, status } = await overHttp();
  const clients = await Promise.all(
    [1, 2].map(() => connect(new StreamableHTTPClientTransport(url))),
  );
  await Promise.all(clients.map(({ call }) => call('write_query', { cypher: 'CREATE (:A)' })));
  const cypher = 'MATCH (a:A) RETURN count(a) AS n';
  expect((await clients[0].call('read_query', { cypher })).rows).toEqual([{ n: 2 }]);
  expect(await status({ origin: 'https://site.example' })).toBe(403);
  expect(await status({ host: 'rebound.example' })).toBe(403);
  expect(await status({}, '{')).toBe(400);
  expect((await server.stop()).code).toBe(0);
});

test('a token guards HTTP, and is required beyond loopback', async () => {
  const { url, status } = await overHttp({ ORRERY_TOKEN: 'sesame' });
  expect([await status({}), await status({ authorization: 'Bearer wrong' })]).toEqual([401, 401]);
  const requestInit = { headers: { authorization: 'Bearer sesame' } };
  const { names } = await connect(new StreamableHTTPClientTransport(url, { requestInit }));
  expect(await names()).toContain('write_query');
  // Loopback under a spelling that the server does not know, so a broken guard exposes nothing.
  const open = await project().run(['mcp', '--http', '[::ffff:127.0.0.1]:0']);
  expect([open.code, open.stderr]).toEqual([3, expect.stringContaining('needs a token')]);
});
