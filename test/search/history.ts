import { expect, onTestFinished } from 'vitest';
import { type Database, open, openInMemory } from '../../src/database/index.ts';
import { scratch } from '../support/scratch.ts';

export type Querier = Pick<Database, 'query'>;

export function rows(database: Querier, text: string, parameters?: Record<string, unknown>) {
  return database.query(text, parameters).rows.map((row) => row.toObject());
}

export function inMemory(setup?: string, parameters?: Record<string, unknown>): Database {
  const database = openInMemory();
  onTestFinished(() => database.close());
  if (setup) database.mutate(setup, parameters);
  return database;
}

/** What PROFILE says of the first operator of a kind. */
export function details(database: Querier, operator: string, text: string, parameters = {}) {
  const found = rows(database, `PROFILE ${text}`, parameters).find(
    (row) => row.operator === operator,
  );
  return String(found?.details);
}

interface Story {
  readonly random: () => number;
  /** Declares the index of `:Item`, if one is needed. */
  readonly schema?: string;
  readonly size: number;
  properties(): Record<string, unknown>;
  /** Compares the index with a scan. */
  check(database: Querier): void;
}

/** Writes, rollbacks, restarts and reads of the past, in random order, with a check after each. */
export function live({ random, schema, size, properties, check }: Story): void {
  const folder = scratch();
  // With so little history in memory, some reads of the past come from a replay of the log.
  const start = () => open(folder, { durability: 'async', historyBytes: 100_000 });
  let database = start();
  onTestFinished(() => database.close());
  const below = (bound: number) => Math.floor(random() * bound);
  let made = 0;
  const create = (count: number) =>
    database.mutate('UNWIND $items AS item CREATE (n:Item {k: item.k}) SET n += item.values', {
      items: Array.from({ length: count }, () => ({ k: made++, values: properties() })),
    });
  const write = () => {
    const changes = [
      'SET n += $values',
      'SET n = {k: n.k}',
      'REMOVE n:Item',
      'SET n:Item',
      'DELETE n',
    ];
    for (let count = below(8); count >= 0; count--) {
      const change = changes[Math.max(below(8) - 3, 0)];
      database.mutate(`MATCH (n {k: $k}) ${change}`, { k: below(made), values: properties() });
    }
    create(below(4));
  };
  if (schema) database.mutate(schema);
  const first = database.seq;
  create(size);
  const rollBack = () => {
    const undone = new Error('undone');
    const attempt = () =>
      database.transaction(() => {
        write();
        check(database);
        throw undone;
      });
    expect(attempt).toThrow(undone);
  };
  const restart = () => {
    if (random() < 0.5) database.checkpoint();
    database.close();
    database = start();
  };
  const lookBack = () => check(database.at(first + below(database.seq - first + 1)));
  const steps = [write, write, write, rollBack, rollBack, lookBack, lookBack, lookBack, restart];
  for (let step = 0; step < 30; step++) {
    steps[below(steps.length)]();
    check(database);
  }
}
