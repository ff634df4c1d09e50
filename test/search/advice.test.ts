import { expect, it, onTestFinished } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';

function packages() {
  const database = openInMemory();
  onTestFinished(() => database.close());
  database.mutate(`CREATE FULLTEXT INDEX words FOR (n:Package) ON EACH [n.name];
    CREATE VECTOR INDEX meanings FOR (n:Package) ON (n.v) OPTIONS {dimensions: 3};
    CREATE (:Package {name: 'react', v: [1, 2, 3]}), (:Package {name: 'short', v: [1, 2]})`);
  return database;
}

it('searches for what was typed, operators and all, when told that it is plain', () => {
  const search = `CALL db.index.fulltext.queryNodes('words', '-react ("', {plain: $plain})
    YIELD node RETURN node.name`;
  const database = packages();
  expect(database.query(search, { plain: true }).rows.map(({ values }) => values)).toEqual([
    ['react'],
  ]);
  expect(() => database.query(search, { plain: false })).toThrow(/never closed/);
});

it('names a vector that does not fit, the kind of a wrong index, and the label that was meant', () => {
  const database = packages();
  const [id] = database.query("MATCH (n {name: 'short'}) RETURN id(n)").rows[0].values;
  expect(database.query("CALL algo.vectorSearch('meanings', [1, 2, 3])").warnings).toEqual([
    expect.stringContaining(`id() of the first is ${id}`),
  ]);
  expect(() => database.query("CALL algo.vectorSearch('words', [1])")).toThrow(
    expect.objectContaining({ suggestion: "'words' is a fulltext index of nodes." }),
  );
  expect(database.query("CALL algo.pageRank({labels: 'Pakage'})").warnings).toEqual([
    expect.stringContaining('Did you mean Package?'),
  ]);
});
