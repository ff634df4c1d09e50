import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findDaemon } from '../../src/client/index.ts';
import { batchOfRows, dateTimeOfEpoch } from '../../src/core/index.ts';
import { orrery } from '../support/cli.ts';
import { scrape, startDaemon } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { sharedDaemon, upTo } from './shared-daemon.ts';

const shared = sharedDaemon(['--trust', 'dim=0.5', '--max-line-bytes', '4096']);
const ENDLESS = 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)';

async function inWorld(world: string) {
  const client = await shared.daemon.connect();
  const cypher = (query: string, more: object = {}) =>
    client.call('cypher.execute', { query, world, ...more });
  return { client, cypher };
}

describe('cypher.execute', () => {
  it('binds typed parameters, and reads the past', async () => {
    const { client, cypher } = await inWorld('typed');
    expect(await cypher('CREATE (:Box {n: $n})', { params: { n: 1 } })).toMatchObject({
      mutating: true,
      seq: 1,
      counters: { nodes_created: 1 },
    });
    await cypher('MATCH (b:Box) SET b.n = 2');
    expect(await cypher('MATCH (b:Box) AS OF seq 1 RETURN b.n')).toMatchObject({
      columns: ['b.n'],
      rows: [[1]],
      row_count: 1,
      gqlstatus: '00000',
      mutating: false,
    });
    expect((await cypher('MATCH (b:Box) RETURN b.n', { as_of: 1 })).rows).toEqual([[1]]);
    expect((await cypher('UNWIND range(1, 2500) AS n RETURN n')).rows.flat()).toEqual(upTo(2500));

    const params = '{"a":1.0,"b":1,"c":9007199254740993}';
    const query = 'RETURN $a / 2, $b / 2, $c + 1';
    client.send(
      `{"id":1,"method":"cypher.execute","params":{"query":"${query}","params":${params},"timeout_ms":5000.0}}`,
    );
    expect(await client.line()).toContain('"rows":[[0.5,0,9007199254740994]]');
  });

  it('reads what was believed at a time', async () => {
    const { client, cypher } = await inWorld('believed');
    const rows = [1, 2, 3].map((x) => ({ id: 'a', source: 's', time: x * 10, x, y: 0 }));
    await client.call('observe', { world: 'believed', rows });
    const reply = await cypher('MATCH (n) RETURN n.x', { as_of: '1970-01-01T00:00:25Z' });
    expect(reply).toMatchObject({ rows: [[2]], seq: 2 });
  });

  it('refuses a write as a read or in the past, and creates no world for it', async () => {
    const { client, cypher } = await inWorld('never');
    const codeOf = (query: string, more?: object) => cypher(query, more).catch(({ code }) => code);
    expect(await codeOf('CREATE ()', { mode: 'read' })).toBe('MALFORMED_PARAMS');
    expect(await codeOf('CREATE ()', { as_of: 0 })).toBe('READ_ONLY');
    expect(await codeOf('CREATE (')).toBe('PARSE_FAILED');
    expect(await codeOf('RETURN 1')).toBe('WORLD_NOT_FOUND');
    expect((await client.call('graph.stats')).worlds).not.toContain('never');
  });

  it('lets ingest and /livez pass a long query, which ends when its client leaves', async () => {
    const [slow, other] = [await inWorld('default'), await inWorld('default')];
    const finished = async () => (await scrape(shared.daemon)).orrery_query_duration_seconds_count;
    const before = await finished();
    slow.client.send({ id: 1, method: 'cypher.execute', params: { query: ENDLESS } });
    for (const id of upTo(10)) {
      const rows = [{ id, source: 's', time: 1.7e9 }];
      expect(await other.client.call('observe', { rows })).toMatchObject({ accepted: 1 });
      expect((await fetch(`${shared.daemon.url}/livez`)).status).toBe(200);
    }
    expect(await finished()).toBe(before);
    slow.client.socket.destroy();
    await expect.poll(finished, PATIENT).toBe(before + 1);
    await expect(other.cypher(ENDLESS, { timeout_ms: 20 })).rejects.toMatchObject({
      code: 'QUERY_TIMEOUT',
    });
  });

  it('stays on its seq while writes go on', async () => {
    const [slow, other] = [await inWorld('pinned'), await inWorld('pinned')];
    await other.cypher('CREATE (:Mark)');
    let reading = true;
    const result = slow
      .cypher(
        'UNWIND range(1, 1000) AS a UNWIND range(1, 1000) AS b WITH sum(a % b) AS s MATCH (m:Mark) RETURN count(m)',
      )
      .finally(() => {
        reading = false;
      });
    let seq = 1;
    while (reading) ({ seq } = await other.cypher('CREATE (:Mark)'));
    const { rows, seq: pinned } = await result;
    expect(rows).toEqual([[pinned]]);
    expect(seq).toBeGreaterThan(pinned);
  });
});

it('feeds a source topic to its world, with defaults, trust and dead letters', async () => {
  const { client, topic } = await shared.topic();
  const { cypher } = await inWorld('robot');
  const publish = (data: string) =>
    client.send(`{"method":"topic.publish","params":{"topic":"${topic}","data":${data}}}`);
  const rows = async () =>
    (await cypher('MATCH (e) RETURN e.id, e._source, e._confidence, e.v / 4 ORDER BY e.id')).rows;
  publish('{"id":"a","v":2.0}');
  await client.call('topic.set_source', { topic, world: 'robot' });
  publish('{"note":"no id"}');
  publish('{"id":"b","source":"dim"}');
  await expect.poll(rows, PATIENT).toEqual([
    ['a', topic, 1, 0.5],
    ['b', 'dim', 0.5, null],
  ]);
  expect(await client.call('graph.stats', { world: 'robot' })).toMatchObject({
    seq: 2,
    dead_letters: 1,
  });

  await client.call('topic.delete', { topic });
  await client.call('topic.create', { name: topic });
  await client.call('topic.set_source', { topic, world: 'robot' });
  publish('{"id":"c"}');
  await expect.poll(rows, PATIENT).toHaveLength(3);
});

it('answers a query in hand when it is stopped, and meanwhile says that it is stopping', async () => {
  const daemon = await startDaemon();
  const [client, other] = [await daemon.connect(), await daemon.connect()];
  const outcome = client
    .call('cypher.execute', { query: ENDLESS, timeout_ms: 1200 })
    .catch((e) => e.code);
  await other.call('ping');
  const stopped = daemon.stop();
  await other.closed;
  const statusOf = async (path: string) => (await fetch(daemon.url + path)).status;
  expect(await Promise.all(['/livez', '/readyz', '/status'].map(statusOf))).toEqual([
    503, 503, 503,
  ]);
  expect([await outcome, (await stopped).code]).toEqual(['QUERY_TIMEOUT', 0]);
});

describe('a directory that a daemon holds', () => {
  async function run(...words: string[]) {
    const flags = ['--data-dir', 'data', '--world', 'cli', '--lock-timeout', '1ms', '--json'];
    const result = await orrery([...words, ...flags], { cwd: shared.folder });
    expect(result.code, result.stdout).toBe(0);
    return result.json();
  }

  it('is written through the daemon by commands', async () => {
    const { cypher } = await inWorld('cli');
    const count = async (pattern: string) =>
      (await cypher(`MATCH ${pattern} RETURN count(*)`)).rows[0][0];
    const write = (name: string, text: string) => writeFileSync(join(shared.folder, name), text);
    write('seen.jsonl', '{"id":"f","source":"file","time":1700000000}\n');
    write('people.csv', 'id,name\n1,Ada\n2,Bo\n');
    write('knows.csv', 'from,to\n1,2\n');

    const made = await run(
      'query',
      'UNWIND range(1, $n) AS n CREATE (:Crate {n: n})',
      '--param',
      'n=300',
    );
    expect(made).toMatchObject({ seq: 1, changes: { nodes_created: 300 } });
    await run('snapshot', 'crates.json');
    await run('ingest', 'seen.jsonl');
    await run('ingest', 'seen.jsonl');
    expect([await count('(:Entity)'), (await cypher('RETURN 1')).seq]).toEqual([1, 2]);
    await run('import', 'nodes', 'people.csv', '--label', 'Person');
    await run('import', 'edges', 'knows.csv', '--label', 'Person', '--type', 'KNOWS');
    expect(await count('(:Person)-[:KNOWS]->(:Person)')).toBe(1);
    await run('checkpoint');
    await run('restore', 'crates.json');
    expect(await count('()')).toBe(300);
  });

  it('gets batches and rows with their types intact', async () => {
    const remote = await findDaemon(join(shared.folder, 'data'), { world: 'remote' });
    if (!remote) return expect.fail('The daemon was not found');
    const at = dateTimeOfEpoch(0n);
    const batch = batchOfRows([{ id: 'a', time: 1.7e9, at }, { id: 'timeless' }], {
      world: 'remote',
      source: 's',
    });
    const position = { stream: 'file:x', next: 2, mark: 'm' };
    expect(await remote.commit({ ...batch, position })).toMatchObject({ accepted: 1, rejected: 1 });
    expect(await remote.position('file:x')).toEqual(position);
    await remote.mergeNodes('Entity', 'id', [{ id: 'b', at }]);
    const end = { label: 'Entity', keys: 'id' };
    const rows = ['b', 'c'].map((to) => ({ from: 'a', to, properties: { at } }));
    const { missing } = await remote.mergeRelationships({ type: 'R', from: end, to: end }, rows);
    expect(missing).toEqual([{ row: 1, end: 'to', key: 'c' }]);
    const years = await remote.mutateAsync(
      'MATCH (a)-[r]->(b) RETURN a.at.year, r.at.year, b.at.year',
    );
    expect(years.rows[0].values).toEqual([1970, 1970, 1970]);
    await remote.close();
  });

  it('is not taken for its copy', async () => {
    cpSync(join(shared.folder, 'data', 'daemon.json'), join(shared.folder, 'copy', 'daemon.json'));
    expect(await findDaemon(join(shared.folder, 'copy'))).toBeUndefined();
  });
});
