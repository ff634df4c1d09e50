import { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import type { Database } from '../../src/database/index.ts';
import { RedisModel } from '../../src/sinks/index.ts';
import { PATIENT } from '../support/patience.ts';

/** A model and a reader of their own keys, for the current test. */
export async function modelOf(url: string, prefix = `test-${crypto.randomUUID()}`) {
  const redis = new Redis(url, { retryStrategy: () => 20, maxRetriesPerRequest: null });
  redis.on('error', () => {});
  const warnings: string[] = [];
  const model = await RedisModel.open({ url, prefix, onWarning: (text) => warnings.push(text) });
  onTestFinished(async () => {
    await model.close();
    redis.disconnect();
  });
  const key = (rest: string, world = 'default') => `${prefix}:{${world}}:${rest}`;
  return {
    redis,
    model,
    warnings,
    prefix,
    key,
    async caughtUp(database: Database) {
      const meta = () => redis.hmget(key('meta', database.name), 'seq', 'complete');
      await expect.poll(meta, PATIENT).toEqual([String(database.seq), '1']);
    },
    /** Every hash, by its entity's name. */
    async entities() {
      const keys = await redis.keys(key('entity:*'));
      const names = keys.map((each) => each.slice(key('entity:').length));
      expect((await redis.smembers(key('entities'))).sort()).toEqual(names.toSorted());
      const hashes = await Promise.all(keys.map((each) => redis.hgetall(each)));
      return Object.fromEntries(names.map((name, at) => [name, hashes[at]]));
    },
    async deltas(view: string) {
      const entries = await redis.xrange(key(`view:${view}`), '-', '+');
      return entries.map(([id, fields]) => {
        const field = (name: string) => fields.find((_, at) => at % 2 && fields[at - 1] === name);
        const [added, removed] = ['added', 'removed'].map((name) => JSON.parse(`${field(name)}`));
        const [reset, gap] = ['reset', 'gap'].map((name) => field(name) === '1');
        return { id, seq: Number(field('seq')), reset, gap, added, removed, error: field('error') };
      });
    },
  };
}
