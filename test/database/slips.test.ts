import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { float } from '../../src/core/index.ts';
import { backup, open, openInMemory } from '../../src/database/index.ts';
import { failureOf } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';

test('a date is not taken for the present', () => {
  using db = openInMemory();
  expect(() => db.at(new Date(0))).toThrow('is a seq');
});

test('a URL is not taken for a directory', () => {
  expect(() => open('bolt://localhost:7687', { readOnly: true })).toThrow('path of a directory');
});

test('an unknown option is refused', () => {
  expect(() => openInMemory({ readonly: true })).toThrow('Unknown option readonly');
});

test('a misspelt option or moment of a debugging call is refused', () => {
  using db = openInMemory();
  db.observe([{ id: 'a', source: 's', time: 1 }]);
  expect(() => db.why('Entity', 'a', { time: 1 })).toThrow('Unknown option time');
  expect(() => db.history('Entity', 'a', { from: 1 })).toThrow('Unknown option from');
  expect(() => db.why('Entity', 'a', { asOf: new Date(0) })).toThrow('is a seq');
  expect(() => db.at({ sequence: 0 })).toThrow('no sequence');
  expect(failureOf(() => db.at(1767603606)).suggestion).toMatch(/epoch time/);
});

test('why suggests the id or label that was meant', () => {
  using db = openInMemory();
  db.observe([{ label: 'Odometry', id: '/odom', source: 's', time: 1 }]);
  expect(failureOf(() => db.why('Odometry', 'odom')).suggestion).toMatch("mean '/odom'?");
  expect(failureOf(() => db.why('Odometri', '/odom')).suggestion).toMatch("mean 'Odometry'?");
});

test('a time in another unit than milliseconds is pointed out', () => {
  using db = openInMemory();
  db.observe([{ id: 'a', source: 's', time: 1767603606 }]);
  const warnings = (time) => db.query('MATCH (n) AS OF TIME $time RETURN n', { time }).warnings;
  expect(warnings(1767603606)).toEqual([expect.stringContaining('looks like seconds')]);
  expect(warnings(1767603606e6)).toEqual([expect.stringContaining('looks like microseconds')]);
  expect([...warnings(1767603606e3), ...warnings(0)]).toEqual([]);
  expect(db.at({ time: 1767603606 }).query('RETURN 1').warnings).toEqual(warnings(1767603606));
});

test('observe says why it rejected each row', () => {
  using db = openInMemory();
  const row = { id: 'a', source: 's', time: 1 };
  expect(
    db.observe([{ ...row, confidence: 2 }, row, { ...row, time: 'soon' }]).rejections,
  ).toMatchObject([
    { offset: 0, reason: expect.stringContaining('confidence') },
    { offset: 2, reason: expect.stringContaining('soon') },
  ]);
});

test('wholeFloats keeps 1.0 apart from 1, in rows and in why', () => {
  for (const wholeFloats of [false, true]) {
    using db = openInMemory({ wholeFloats });
    db.observe([{ id: 'a', source: 's', time: 1, size: float(2) }]);
    const two = wholeFloats ? float(2) : 2;
    const claims =
      "CALL db.why('Entity', 'a') YIELD field, claim WHERE field = 'size' RETURN claim";
    expect(db.query('MATCH (n) RETURN n.size, [n.size]').rows[0].values).toEqual([two, [two]]);
    expect([db.query(claims).rows[0].values[0], db.why('Entity', 'a')[1].claim]).toEqual([
      two,
      two,
    ]);
  }
});

test('no part of an asynchronous transaction commits', async () => {
  using db = openInMemory();
  const write = (handle) => handle.mutate('CREATE (:T)');
  const bodies = [
    async () => write(db) && write(await db),
    (handle) => write(handle) && Promise.resolve().then(() => write(handle)),
    undefined,
  ];
  for (const body of bodies) expect(() => db.transaction(body)).toThrow('synchronous function');
  await new Promise(setImmediate);
  expect(db.seq).toBe(0);
});

test('rows of the wrong shape are refused, not dropped', () => {
  using db = openInMemory();
  const end = { label: 'P', keys: 'name' };
  const shape = { type: 'USES', from: end, to: end, createMissing: true };
  expect(() => db.mergeNodes('P', 'name', { name: 'a' })).toThrow('an array of rows');
  expect(() => db.mergeRelationships(shape, { from: 'a', to: 'b' })).toThrow('an array of rows');
  expect(() => db.mergeRelationships(shape, [{ from: 'a', to: 'b', n: 1 }])).toThrow("'n' must go");
  expect(() => db.batchMutate([{ cypher: 'CREATE ()' }])).toThrow('[query, parameters]');
  expect(db.seq).toBe(0);
});

test('the options of a query or subscription are checked', async () => {
  using db = openInMemory();
  for (const options of [{ timeout: 5 }, { signal: new AbortController() }, { timeoutMs: '5' }]) {
    const refusal = { code: 'INVALID_OPTION', field: Object.keys(options)[0] };
    await expect(db.queryAsync('RETURN 1', {}, options)).rejects.toMatchObject(refusal);
    await expect(db.mutateAsync('CREATE ()', {}, options)).rejects.toMatchObject(refusal);
  }
  expect(failureOf(() => db.subscribe('RETURN $n', () => {}, { n: 1 })).suggestion).toMatch(
    'params',
  );
});

test('open takes a file URL, and says what is wrong with a path that it cannot use', () => {
  const directory = scratch();
  using db = open(pathToFileURL(directory));
  expect(() => open(directory, { lockTimeoutMs: 3_600_000 })).toThrow('This process already has');
  expect(() => open(join(directory, 'wal.log'))).toThrow('is a file');
  expect(failureOf(() => open(':memory:')).suggestion).toMatch('openInMemory');
  expect(failureOf(() => backup(db, join(scratch(), 'copy'))).code).toBe('INVALID_ARGUMENT');
  db.close();
  open(directory).close();
});
