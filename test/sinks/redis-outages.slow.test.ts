import { describe, expect, it, onTestFinished } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';
import { orrery } from '../support/cli.ts';
import { scrape, startDaemon } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { needsPrivateRedis, RedisProcess } from '../support/redis.ts';
import { scratch } from '../support/scratch.ts';
import { freshRows, rowsAfter } from '../support/view-rows.ts';
import { modelOf } from './redis-state.ts';

const QUERY = 'MATCH (e:Entity) RETURN e.id AS id';
const seen = (id: string) => ({ id, source: 'cam', time: 1.7e12, x: 1, y: 2 });

async function privateRedis(settings?: Record<string, string>) {
  const server = await RedisProcess.start(settings);
  onTestFinished(() => server.stop());
  return server;
}

async function mirrored() {
  const server = await privateRedis();
  const state = await modelOf(server.url);
  const database = openInMemory();
  database.mutate(`CREATE LIVE VIEW v AS ${QUERY}`);
  state.model.follow(database);
  const holds = async (...ids: string[]) => {
    await state.caughtUp(database);
    expect(Object.keys(await state.entities()).sort()).toEqual(ids.map((id) => `Entity:${id}`));
    expect(rowsAfter(await state.deltas('v'))).toEqual(freshRows(database, QUERY));
  };
  database.observe([seen('a')]);
  await holds('a');
  return { ...state, server, database, holds };
}

describe.runIf(needsPrivateRedis())('the Redis read model catches up', () => {
  it('after a flush, though nothing is written', async () => {
    const { redis, warnings, holds } = await mirrored();
    await redis.flushall();
    await holds('a');
    expect(warnings).toEqual([expect.stringContaining('has lost data')]);
  });

  it('after an outage, during which commits went on', async () => {
    const { server, database, model, warnings, holds } = await mirrored();
    await server.kill();
    database.observe([seen('b')]);
    await database.durable();
    await expect.poll(() => warnings[0], PATIENT).toContain('Cannot write to Redis');
    expect([model.isHealthy, model.lag]).toEqual([false, 1]);
    await server.restart();
    await holds('a', 'b');
    await expect.poll(() => [model.isHealthy, model.lag], PATIENT).toEqual([true, 0]);
  });

  it('after a restart from an older dump', async () => {
    const { redis, server, database, holds } = await mirrored();
    await redis.save();
    database.observe([seen('b'), { ...seen('a'), retract: true }]);
    await holds('b');
    await server.restart();
    database.observe([seen('c')]);
    await holds('b', 'c');
  });

  it('after Redis was out of memory', async () => {
    const { redis, database, warnings, holds } = await mirrored();
    await redis.config('SET', 'maxmemory', 1);
    database.observe([seen('b')]);
    await expect.poll(() => warnings[0], PATIENT).toContain('OOM');
    await redis.config('SET', 'maxmemory', 0);
    await holds('a', 'b');
  });

  it('after Redis has not answered for longer than it is waited for', async () => {
    const { redis, database, warnings, holds } = await mirrored();
    await redis.client('PAUSE', 11_500, 'WRITE');
    database.observe([seen('b')]);
    await expect.poll(() => warnings[0], PATIENT).toContain('Cannot write to Redis');
    await holds('a', 'b');
  });
});

describe.runIf(needsPrivateRedis())('--redis', () => {
  const PASSWORD = 'hunter@2';
  const withPassword = ({ url }: RedisProcess, password: string) =>
    url.replace('//', `//:${encodeURIComponent(password)}@`);

  it('lets ingest end well whatever Redis says, and never shows the password', async () => {
    const server = await privateRedis({ requirepass: PASSWORD });
    const url = withPassword(server, PASSWORD);
    const { redis, prefix, entities } = await modelOf(url);
    const options = { cwd: scratch(), input: `${JSON.stringify(seen('a'))}\n` };
    const ingest = (given: string) =>
      orrery(
        ['ingest', '-', '--data-dir', 'w', '--redis', given, '--redis-prefix', prefix],
        options,
      );

    for (const [given, reason] of [
      [withPassword(server, 'hunter@3'), 'WRONGPASS'],
      [`${url}/99`, 'DB index'],
    ]) {
      const { code, stdout, stderr } = await ingest(given);
      expect([code, stderr]).toEqual([0, expect.stringContaining(reason)]);
      expect(stderr).toContain('left behind');
      expect(stdout + stderr).not.toContain('hunter');
      expect(await redis.dbsize()).toBe(0);
    }
    expect(await ingest(url)).toMatchObject({ code: 0, stderr: '' });
    expect(Object.keys(await entities())).toEqual(['Entity:a']);
  });

  it('keeps every world of a daemon that started while Redis was away', async () => {
    const server = await privateRedis();
    const { redis } = await modelOf(server.url);
    await server.kill();
    const daemon = await startDaemon(['--redis', server.url]);
    const client = await daemon.connect();
    await client.call('observe', { world: 'north', rows: [seen('a')] });
    expect(await scrape(daemon)).toMatchObject({ orrery_redis_up: 0, orrery_redis_lag: 1 });
    await server.restart();
    await daemon.waitFor(/is back/);
    await client.call('observe', { world: 'south', rows: [seen('b')] });
    expect((await daemon.stop()).code).toBe(0);
    const keys = ['orrery:{north}:entity:Entity:a', 'orrery:{south}:entity:Entity:b'];
    expect((await redis.keys('*:entity:*')).sort()).toEqual(keys);
  });
});
