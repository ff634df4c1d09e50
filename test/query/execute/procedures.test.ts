import { expect, test } from 'vitest';
import { wait } from '../../../src/algebra/index.ts';
import type { Procedure } from '../../../src/query/index.ts';
import { stepsOf } from '../../../src/query/procedures/algorithms/index.ts';
import { Session } from './session.ts';

function withProcedure(run: Procedure['run']): Session {
  const procedure: Procedure = {
    name: 'test.run',
    description: 'Does as the test says.',
    arguments: [
      { name: 'x', type: 'FLOAT' },
      { name: 'unit', type: 'STRING', default: 'm' },
    ],
    columns: ['out'],
    run,
  };
  return new Session(undefined, [procedure]);
}

test('arguments are converted, checked and given their defaults', () => {
  const session = withProcedure((args) => [[[args]]]);
  const query = 'CALL test.run($x) YIELD out RETURN toString(out[0]) + out[1]';
  expect(session.value(query, { x: 2 })).toBe('2.0m');
  expect(session.error(query, { x: 'two' }).code).toBe('TYPE_MISMATCH');
});

test('a promise passes out through every operator, and a rejection comes back as an error', async () => {
  const session = withProcedure(function* ([x]) {
    yield [
      [yield* stepsOf(wait(x === null ? Promise.reject(new Error('lost')) : Promise.resolve(x)))],
    ];
  });
  session.settings = { canAwait: true };
  const drain = async (list: string) => {
    const rows: unknown[] = [];
    const query = `UNWIND ${list} AS x OPTIONAL CALL (x) { CALL test.run(x) YIELD out RETURN out } RETURN sum(out)`;
    for (const step of session.steps(query)) rows.push(...((await step) ?? []));
    return rows;
  };
  expect(await drain('[1.25, 2.5]')).toEqual([[3.75]]);
  await expect(drain('[1.5, null]')).rejects.toThrow('lost');
});

test('a procedure within an expression may wait too', () => {
  const session = withProcedure((_, { canAwait }) => [[[canAwait]]]);
  session.settings = { canAwait: true };
  expect(session.value('RETURN COLLECT { CALL test.run(1) YIELD out RETURN out }')).toEqual([true]);
});

test.each(['RETURN out LIMIT 1', 'RETURN 1 / out'])(
  'a procedure is closed when cut short by %s',
  (rest) => {
    let closed = false;
    const session = withProcedure(function* () {
      try {
        for (;;) yield [[0]];
      } finally {
        closed = true;
      }
    });
    try {
      session.rows(`UNWIND [1, 2] AS x CALL test.run(x) YIELD out ${rest}`);
    } catch (error) {
      expect(error).toMatchObject({ code: 'ARITHMETIC_ERROR' });
    }
    expect(closed).toBe(true);
  },
);

test('PROFILE shows what a procedure noted, once', () => {
  const session = withProcedure((_, context) => {
    context.note('backend cpu');
    return [[[1]]];
  });
  const rows = session.rows('PROFILE UNWIND [1, 2] AS x CALL test.run(x) YIELD out RETURN out');
  expect(rows.find((row) => row[2] === 'ProcedureCall')?.slice(3)).toEqual([
    'test.run(x); backend cpu',
    null,
    2,
  ]);
});
