import { expect, test } from 'vitest';
import { Session } from './session.ts';

/** Values on one line are equal, and differ from those on every other. */
const CLASSES = [
  ['1', '1.0'],
  ['0', '0.0', '-0.0'],
  ['1.5'],
  ['9007199254740992', '9007199254740992.0'],
  ['9007199254740993'],
  ['1.0 / 0.0'],
  ["'1'"],
  ["''"],
  ["'true'"],
  ["'\\u0000[1,]'"],
  ['true'],
  ['false'],
  ['[]'],
  ['[1]', '[1.0]'],
  ["['1']"],
  ['[1, 2]'],
  ["date('2020-01-01')", 'date({year: 2020})'],
  ["'2020-01-01'"],
  ["localdatetime('2020-01-01T00:00')"],
  ["datetime('2020-01-01T00:00Z')", 'datetime({epochMillis: 1577836800000})'],
  ["datetime('2020-01-01T01:00+01:00')"],
  ["localtime('12:00')"],
  ["time('12:00Z')"],
  ["duration('PT1H')", "duration('PT60M')"],
  ["duration('P1D')"],
  ["duration('PT24H')"],
  ['point({x: 1, y: 2})', 'point({x: 1.0, y: 2.0})'],
  ['point({x: 0.0, y: 0})', 'point({x: -0.0, y: 0})'],
  ['point({x: 1, y: 2, z: 0})'],
  ['point({longitude: 1, latitude: 2})'],
];

const session = new Session(
  `CREATE ${CLASSES.flatMap((texts, i) => texts.map((text) => `(:V {v: ${text}, class: ${i}})`)).join(', ')}`,
);
const padding = Array.from({ length: 20 }, (_, i) => `'other ${i}'`).join(', ');

test.each(CLASSES.flatMap((texts, i) => texts.map((text) => [text, i, texts.length] as const)))(
  'scans, indexes, IN and MERGE find the same nodes for %s',
  (text, i, size) => {
    const finds = [
      `MATCH (n:V) WHERE NOT (n.v <> ${text})`,
      `MATCH (n:V {v: ${text}})`,
      `MATCH (n:V) WHERE n.v = ${text}`,
      `MATCH (n:V) WHERE n.v IN [${text}, ${text}]`,
      `WITH [${text}, ${padding}] AS list MATCH (n:V) WHERE (n.v IN list) = true`,
      `MATCH (n:V {v: ${text}, class: ${i}})`,
      `MERGE (n:V {v: ${text}})`,
    ];
    for (const find of finds) {
      expect(session.column(`${find} RETURN n.class`), find).toEqual(Array(size).fill(i));
    }
  },
);

test('DISTINCT, grouping, UNION and joins make the same classes', () => {
  const classes = CLASSES.map((texts, i) => Array(texts.length).fill(i));
  expect(session.column('MATCH (n:V) WITH n.v AS v, collect(n.class) AS all RETURN all')).toEqual(
    classes,
  );
  expect(
    session.column('MATCH (n:V) WITH n.v AS v, 1 AS k, collect(n.class) AS all RETURN all'),
  ).toEqual(classes);
  expect(session.rows('MATCH (n:V) RETURN DISTINCT n.v')).toHaveLength(CLASSES.length);
  expect(session.value('MATCH (n:V) RETURN count(DISTINCT {v: [n.v]})')).toBe(CLASSES.length);
  expect(session.rows('MATCH (n:V) RETURN n.v UNION MATCH (n:V) RETURN n.v')).toHaveLength(
    CLASSES.length,
  );
  expect(session.value('MATCH (a:V), (b:V) WHERE a.v = b.v RETURN count(*)')).toBe(
    CLASSES.reduce((sum, texts) => sum + texts.length ** 2, 0),
  );
});

test('a uniqueness constraint allows one of each class', () => {
  const unique = new Session('CREATE CONSTRAINT FOR (n:V) REQUIRE n.v IS UNIQUE');
  for (const [first, ...others] of CLASSES) {
    unique.rows(`CREATE (:V {v: ${first}})`);
    for (const text of [first, ...others]) {
      expect(unique.error(`CREATE (:V {v: ${text}})`).code).toBe('CONSTRAINT_VIOLATION');
    }
  }
});
