import { describe, expect, it } from 'vitest';
import { SYNTAX_LIMITS } from '../../../src/query/parse/index.ts';
import { ScratchGraph } from '../../support/scratch-graph.ts';
import { refusalOf } from '../analyze/compile.ts';

function repeated(count: number, separator: string, item: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => item(index)).join(separator);
}

function nested(count: number, open: string, core: string, close: string): string {
  return open.repeat(count) + core + close.repeat(count);
}

const { nesting, subqueries, depth, steps } = SYNTAX_LIMITS;

describe('a long or deep query', () => {
  it.each([
    ['ANDs', `WITH -1 AS x WHERE ${repeated(10_000, ' AND ', (i) => `x < ${i}`)} RETURN x`, -1],
    ['comparisons', `RETURN ${repeated(10_000, ' < ', String)}`, true],
    ['list items', `RETURN size([${repeated(100_000, ', ', String)}])`, 100_000],
    ['WHENs', `RETURN CASE 9999 ${repeated(10_000, ' ', (i) => `WHEN ${i} THEN ${i}`)} END`, 9999],
    ['patterns', `CREATE ${repeated(10_000, ', ', (i) => `(n${i} {i: ${i}})`)} RETURN n7.i`, 7],
    ['CREATEs', `${repeated(10_000, '\n', (i) => `CREATE (n${i} {i: ${i}})`)} RETURN n7.i`, 7],
    ['UNIONs', repeated(2000, ' UNION ', () => 'RETURN 1 AS x'), 1],
    ['MERGEs', `${repeated(steps - 1, ' ', (i) => `MERGE (n${i}:A {i: ${i}})`)} RETURN n7.i`, 7],
    ['WITHs', `WITH 0 AS x ${'WITH x + 1 AS x '.repeat(steps - 2)} RETURN x`, steps - 2],
    ['hops', `MATCH ()${'-->()'.repeat(steps - 3)} RETURN count(*)`, 0],
    ['sums', `WITH 1 AS x RETURN ${repeated(depth, ' + ', () => 'x')}`, depth],
    ['calls', `WITH 1 AS x RETURN ${nested(nesting - 1, 'abs(', 'x', ')')}`, 1],
    ['subqueries', `RETURN ${nested(subqueries, 'COUNT { RETURN ', '1', ' AS x }')}`, 1],
  ])('runs with many %s', (_, query, first) => {
    expect(new ScratchGraph().run(query).rows[0][0]).toBe(first);
  });

  const far = 20_000;
  it.each([
    ['parentheses', `RETURN ${nested(far, '(', '1', ')')}`],
    ['lists', `RETURN ${nested(far, '[', '1', ']')}`],
    ['maps', `RETURN ${nested(far, '{a: ', '1', '}')}`],
    ['NOTs', `RETURN ${'NOT '.repeat(far)}true`],
    ['signs', `RETURN ${'- '.repeat(far)}1`],
    ['sums', `RETURN ${repeated(far, ' + ', String)}`],
    ['sums within sums', `RETURN ${nested(100, '(', '1', `${' + 1'.repeat(100)})`)}`],
    ['lookups', `RETURN $map${'.a'.repeat(far)}`],
    ['CASEs', `RETURN ${nested(far, 'CASE WHEN true THEN ', '1', ' END')}`],
    ['labels', `MATCH (n:${nested(far, '!(', 'A', ')')}) RETURN n`],
    ['types', `RETURN 1 IS :: ${nested(far, 'LIST<', 'ANY', '>')}`],
    ['path brackets', `MATCH ${nested(far, '(', '()', ')')} RETURN 1`],
    ['subqueries', nested(far, 'CALL { ', 'CREATE ()', ' }')],
    ['FOREACHs', nested(subqueries + 1, 'FOREACH (x IN [1] | ', 'CREATE ()', ')')],
    ['clauses', `${'WITH 1 AS x '.repeat(far)}RETURN x`],
    ['hops', `MATCH ()${'-->()'.repeat(far)} RETURN 1`],
    ['stars', `CREATE ${repeated(far, ', ', (i) => `(n${i})`)} ${'WITH * '.repeat(500)} FINISH`],
    ['characters', `RETURN '${'a'.repeat(SYNTAX_LIMITS.length)}'`],
  ])('is refused with too many %s', (_, query) => {
    expect(refusalOf(query).code).toBe('LIMIT_EXCEEDED');
  });
});
