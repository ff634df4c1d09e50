/** Each database, in memory, indexed on the key and called in the fastest way that it documents. */
import grafeoModule from '@grafeo-db/js';
import ladybug from '@ladybugdb/core';
import { openInMemory } from '../../src/database/index.ts';

export type Parameters = Record<string, unknown>;
export type Rows = Record<string, unknown>[];

export interface Contender {
  /** Gives every row as a plain object. */
  prepare(cypher: string, writes?: boolean): (parameters: Parameters) => Rows | Promise<Rows>;
  close(): void;
}

/** With history, and with no index declared. */
function orrery(): Contender {
  const db = openInMemory();
  return {
    prepare: (cypher, writes) => (parameters) => {
      const result = writes ? db.mutate(cypher, parameters) : db.query(cypher, parameters);
      return result.rows.map((row) => row.toObject());
    },
    close: () => db.close(),
  };
}

/** It caches plans by text, and has only an asynchronous call. */
async function grafeo(): Promise<Contender> {
  const db = grafeoModule.GrafeoDB.create();
  await db.execute('CREATE INDEX entity_id FOR (n:Entity) ON (n.id)');
  return {
    prepare: (cypher) => async (parameters) =>
      (await db.executeCypher(cypher, parameters)).toArray(),
    close: () => db.close(),
  };
}

/** Prepared statements, through the synchronous call, on every core. */
function ladybugDb(): Contender {
  const db = new ladybug.Database(':memory:');
  const connection = new ladybug.Connection(db);
  connection.querySync(
    'CREATE NODE TABLE Entity(id STRING PRIMARY KEY, x DOUBLE, y DOUBLE, score DOUBLE)',
  );
  connection.querySync('CREATE REL TABLE NEAR(FROM Entity TO Entity)');
  return {
    prepare(cypher) {
      const statement = connection.prepareSync(cypher);
      return (parameters) => {
        const result = connection.executeSync(statement, parameters);
        const rows = result.getAllSync();
        result.close();
        return rows;
      };
    },
    close() {
      connection.closeSync();
      db.closeSync();
    },
  };
}

export const CONTENDERS = { Orrery: orrery, Grafeo: grafeo, Ladybug: ladybugDb };
export type Name = keyof typeof CONTENDERS;
