import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WholeFloat } from '../../src/core/index.ts';
import { open } from '../../src/database/index.ts';
import { scratch } from '../support/scratch.ts';
import { world } from './world.ts';

const START_MS = 1_700_000_000_000;

const column = (db, query) => db.query(query).rows.map((row) => row.values[0]);
const logged = (db) => column(db, 'MATCH (l:Log) RETURN l.text');
const published = (db, after = 0) => [...db.session.outbox.after(after)];

describe('a trigger', () => {
  test('on a label fires once for each node that a commit creates, modifies or deletes', () => {
    const { db } = world();
    db.mutate("CREATE (:A {id: 'old'})");
    db.mutate(`
      CREATE TRIGGER c ON :A WHEN CREATED RUN { CREATE (:Log {text: 'created ' + $id}) };
      CREATE TRIGGER m ON :A WHEN MODIFIED RUN { CREATE (:Log {text: $before.n + ' to ' + $node.n}) };
      CREATE TRIGGER d ON :A WHEN DELETED RUN { CREATE (:Log {text: 'deleted at ' + $node.n}) }`);
    db.observe(
      ['x', 'y'].map((n, i) => ({ label: 'A', id: 'a', source: 's', time: START_MS + i, n })),
    );
    db.mutate("MATCH (a:A {id: 'a'}) SET a.n = 'z'");
    db.mutate("MATCH (a:A {id: 'a'}) SET a.n = 'other' SET a.n = 'z'");
    db.mutate("MATCH (a:A {id: 'a'}) DELETE a");
    expect(logged(db)).toEqual(['created a', 'y to z', 'deleted at z']);
  });

  test('on a view keeps people in their zones', () => {
    const { db } = world();
    db.mutate(`
      CREATE (:Zone {id: 'west', x: 0, y: 0}), (:Zone {id: 'east', x: 10, y: 0});
      CREATE LIVE VIEW located AS MATCH (p:Person), (z:Zone) WHERE distance(p, z) < 5
        RETURN p.id AS p, z.id AS z`);
    db.mutate(`
      CREATE TRIGGER leave ON VIEW located WHEN LEFT RUN { MATCH (:Person {id: $p})-[r:IN]->(:Zone {id: $z}) DELETE r };
      CREATE TRIGGER enter ON VIEW located WHEN ENTERED RUN {
        MATCH (p:Person {id: $p}), (z:Zone {id: $row.z}) MERGE (p)-[:IN]->(z) }`);
    const seen = [];
    db.subscribe('MATCH (:Person)-[:IN]->(z) RETURN z.id AS zone', ({ current }) =>
      seen.push(current.map(({ zone }) => zone)),
    );
    for (const [i, x] of [1, 2, 9, 30].entries()) {
      db.observe([{ label: 'Person', id: 'p', source: 's', time: START_MS + i, x, y: 0 }]);
    }
    expect(seen).toEqual([[], ['west'], ['east'], []]);
  });

  test('tells when a robot fades from sight and when its claim expires, on ticks alone', () => {
    const rules = { clock: 'wall', halfLifeMs: 1000, expireAfterMs: 5000 };
    const { db } = world({ rules, now: () => START_MS });
    db.mutate(`
      CREATE LIVE VIEW seen AS MATCH (r:Robot) WHERE r._confidence > 0.5 RETURN r.id AS id, point(r) AS at;
      CREATE TRIGGER lost ON VIEW seen WHEN LEFT PUBLISH TO alerts.lost;
      CREATE TRIGGER gone ON :Robot WHEN DELETED PUBLISH TO alerts.gone`);
    db.observe([{ label: 'Robot', id: 'r', source: 's', time: START_MS, x: 1, y: 2 }]);
    for (const ageMs of [900, 1100, 1200, 6000, 7000]) {
      db.commit({
        world: db.name,
        position: null,
        observations: [],
        rejections: [],
        tickUs: (START_MS + ageMs) * 1000,
      });
    }
    expect(published(db)).toMatchObject([
      {
        ordinal: 1,
        topic: 'alerts.lost',
        data: { id: 'r', at: '{"x":1,"y":2,"crs":"cartesian"}' },
        headers: { trigger: 'lost', event: 'left' },
      },
      { ordinal: 2, topic: 'alerts.gone', data: { id: 'r', x: new WholeFloat(1) } },
    ]);
  });

  test('that feeds itself is cut off, each time anew', () => {
    const { db, warnings } = world();
    db.mutate('CREATE (:A {n: 0})');
    db.mutate('CREATE TRIGGER more ON :A WHEN MODIFIED RUN { WITH $node AS a SET a.n = a.n + 1 }');
    for (const n of [100, 200]) {
      db.mutate('MATCH (a:A) SET a.n = $n', { n });
      expect(column(db, 'MATCH (a:A) RETURN a.n')).toEqual([n + 8]);
    }
    expect(warnings).toEqual(["The trigger 'more' failed: The cascade was cut after 8 rounds"]);
  });

  test('that fails is rolled back alone', () => {
    const { db, warnings } = world();
    db.mutate(`
      CREATE TRIGGER risky ON :A WHEN CREATED RUN { CREATE (l:Log) SET l.text = 6 / $id };
      CREATE TRIGGER safe ON :A WHEN CREATED RUN { CREATE (:Log {text: 'ok'}) }`);
    expect(db.mutate('CREATE (:A {id: 0}), (:A {id: 2})').nodesCreated).toBe(2);
    expect(logged(db)).toEqual([3, 'ok', 'ok']);
    expect(warnings).toHaveLength(1);
    expect(db.query('CALL db.triggers()').rows.map((row) => row.toObject())).toMatchObject([
      {
        name: 'risky',
        on: ':A',
        when: 'CREATED',
        fired: 1,
        failed: 1,
        error: expect.stringContaining('zero'),
      },
      { name: 'safe', fired: 2, failed: 0, error: null },
    ]);
  });

  test('does not fire for a restore', () => {
    const { db } = world();
    db.mutate("CREATE TRIGGER c ON :A WHEN CREATED RUN { CREATE (:Log {text: 'c'}) }; CREATE (:A)");
    const [snapshot, fingerprint] = [db.snapshot(), db.fingerprint()];
    db.mutate('MATCH (n) DELETE n');
    db.restore(snapshot);
    expect(db.fingerprint()).toBe(fingerprint);
  });

  test.each([
    ['CREATE TRIGGER t ON :A WHEN CREATED RUN { CREATE (:B {n: $nope}) }', 'no value for $nope'],
    [
      'CREATE TRIGGER t ON :A WHEN CREATED RUN { CALL db.checkpoint() }',
      'cannot call db.checkpoint',
    ],
    ['CREATE TRIGGER t ON VIEW nope WHEN LEFT PUBLISH TO x', "no view named 'nope'"],
  ])('is refused: %s', (text, message) => {
    expect(() => world().db.mutate(text)).toThrow(message);
  });
});

describe('across a crash', () => {
  const SCHEMA = `
    CREATE LIVE VIEW big AS MATCH (a:A) WHERE a.n > 1 RETURN a.id AS id;
    CREATE TRIGGER one ON VIEW big WHEN ENTERED RUN { CREATE (:B {id: $id}) };
    CREATE TRIGGER two ON :B WHEN CREATED RUN { CREATE (:Log {text: $id}) };
    CREATE TRIGGER three ON :Log WHEN CREATED PUBLISH TO log`;
  const sighting = (id, n) => ({ label: 'A', id, source: 's', time: START_MS + n, n });

  test.each([{}, { shared: true }])(
    'each event fires once, wherever the log ends (%j)',
    async (options) => {
      const directory = scratch();
      using db = open(directory);
      db.mutate(SCHEMA);
      for (const rows of [
        [sighting('a', 1)],
        [sighting('a', 2), sighting('b', 2)],
        [sighting('c', 3)],
      ])
        db.observe(rows);
      await db.durable();
      const lines = readFileSync(join(directory, 'wal.log'), 'utf8').split(/(?<=\n)/);
      expect(lines).toHaveLength(11);
      for (let kept = 3; kept <= lines.length; kept++) {
        const crashed = scratch();
        cpSync(directory, crashed, { recursive: true });
        const log = lines.slice(0, kept).join('');
        writeFileSync(join(crashed, 'wal.log'), log);
        open(crashed, { readOnly: true }).close();
        expect(readFileSync(join(crashed, 'wal.log'), 'utf8')).toBe(log);
        for (let restarts = 0; restarts < 2; restarts++) {
          using recovered = open(crashed, options);
          recovered.mutate('MERGE (:Other)');
          const wanted = column(recovered, 'MATCH (a:A) WHERE a.n > 1 RETURN a.id');
          expect(logged(recovered), `${kept} lines`).toEqual(wanted);
          expect(published(recovered).map(({ data }) => data.text)).toEqual(wanted);
        }
      }
    },
  );

  test('two processes that share a directory fire each event once between them', () => {
    const directory = scratch();
    using first = open(directory, { shared: true });
    first.mutate(SCHEMA);
    using second = open(directory, { shared: true });
    for (const [i, db] of [first, second, second, first].entries())
      db.observe([sighting(`a${i}`, 2)]);
    second.refresh();
    expect(logged(second)).toEqual(['a0', 'a1', 'a2', 'a3']);
  });

  test('messages are found again behind checkpoints', () => {
    const directory = scratch();
    for (const id of ['a', 'b', 'c']) {
      using db = open(directory);
      if (id === 'a') db.mutate(SCHEMA);
      db.observe([sighting(id, 2)]);
      db.checkpoint();
    }
    using db = open(directory);
    expect(
      [0, 1, 2, 3].map((after) =>
        published(db, after)
          .map(({ data }) => data.text)
          .join(''),
      ),
    ).toEqual(['abc', 'bc', 'c', '']);
  });
});
