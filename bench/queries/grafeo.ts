import grafeo from '@grafeo-db/js';
import type { Contender } from './contenders.ts';

async function create() {
  const db = grafeo.GrafeoDB.create();
  await db.execute('CREATE INDEX entity_id FOR (n:Entity) ON (n.id)');
  return db;
}

/** Embedded. It caches plans by text, and has only an asynchronous call. */
export async function openGrafeo(): Promise<Contender> {
  let db = await create();
  return {
    prepare: (cypher) => async (parameters) =>
      (await db.executeCypher(cypher, parameters)).toArray(),
    async clear() {
      db.close();
      db = await create();
    },
    close: () => db.close(),
  };
}
