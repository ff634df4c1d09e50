import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { FalkorDB } from 'falkordb';
import { cachedFolder } from '../../test/support/cached-folder.ts';
import { RedisProcess } from '../../test/support/redis.ts';
import { python } from '../measure.ts';
import type { Contender } from './contenders.ts';

/** FalkorDB 4.16.3 with Redis 8.2.3. `falkordblite` has the same, but needs glibc 2.38. */
const WHEEL_VERSION = '1.4.1';
const INDEX = 'CREATE INDEX FOR (n:Entity) ON (n.id)';

async function binaries(): Promise<string> {
  const install = ['-m', 'pip', 'install', '--no-deps', '--only-binary', ':all:'];
  const folder = await cachedFolder(`falkordb-bin-${WHEEL_VERSION}`, (target) =>
    promisify(execFile)(python, [...install, '--target', target, `falkordb-bin==${WHEEL_VERSION}`]),
  );
  return join(folder, 'falkordb_bin', 'bin');
}

/** A server that saves nothing, through its own client on a Unix socket. It caches plans by text. */
export async function startFalkorDb(): Promise<Contender> {
  const folder = await binaries();
  const loadmodule = join(folder, 'falkordb.so');
  const server = await RedisProcess.start({ loadmodule }, join(folder, 'redis-server'));
  const db = await FalkorDB.connect({ socket: { path: server.socket } });
  const graph = db.selectGraph('bench');
  await graph.query(INDEX);
  return {
    prepare: (cypher, writes) => async (params) =>
      (await graph[writes ? 'query' : 'roQuery'](cypher, { params })).data ?? [],
    async clear() {
      await graph.delete();
      await graph.query(INDEX);
    },
    close: () => db.close().finally(() => server.stop()),
  };
}
