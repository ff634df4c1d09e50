import ladybug from '@ladybugdb/core';
import type { Contender } from './contenders.ts';

function create() {
  const db = new ladybug.Database(':memory:');
  const connection = new ladybug.Connection(db);
  connection.querySync(
    'CREATE NODE TABLE Entity(id STRING PRIMARY KEY, x DOUBLE, y DOUBLE, score DOUBLE)',
  );
  connection.querySync('CREATE REL TABLE NEAR(FROM Entity TO Entity)');
  return { db, connection };
}

/** Embedded. Prepared statements, through the synchronous call, on every core. */
export function openLadybug(): Contender {
  let { db, connection } = create();
  function close(): void {
    connection.closeSync();
    db.closeSync();
  }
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
    clear() {
      close();
      ({ db, connection } = create());
    },
    close,
  };
}
