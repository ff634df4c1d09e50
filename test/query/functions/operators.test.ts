import { expect, test } from 'vitest';
import { answer, cases } from './evaluate.ts';

test.each(cases`
  7 / 2, -7 / 2, 7 / 2.0, -7 % 2, 7.5 % 2, 2 ^ 2 => 3, -3, 3.5, -1, 1.5, 4.0
  0.5 + 0.5, 0 * -1, -1 / 2, -4 % 2, -(0.0) => 1.0, 0, 0, 0, -0.0
  9007199254740991 + 2, 3037000499 * 3037000499 => 9007199254740993, 9223372030926249001
  9007199254740993 - 9007199254740992, 9007199254740993 % 2 => 1, 1
  1.0 / 0, 0.0 / 0, 1 % 0.0, 1 + null => Infinity, NaN, NaN, null
  9223372036854775807 + 1 => ARITHMETIC_ERROR
  -9223372036854775808 / -1 => ARITHMETIC_ERROR
  abs(-9223372036854775808) => ARITHMETIC_ERROR
  1 / 0 => ARITHMETIC_ERROR
  1 % 0 => ARITHMETIC_ERROR
  head([true]) * 2 => TYPE_MISMATCH
`)('numbers: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  'a' + 1, 1.0 + 'a', 'a' || 'b' => 'a1', '1.0a', 'ab'
  [1] + 2, 0 + [1], [1] + [[2]], [1] + null => [1, 2], [0, 1], [1, [2]], null
  [1, 2, 3][-1], [1][5], [1, 2, 3][1..], [1, 2, 3][..-1], [1][null..] => 3, null, [2, 3], [1, 2], null
  {a: 1} < {a: 2}, {b: 0} < {a: 1}, {z: 9} < {a: 1, b: 1}, {a: null} < {a: 1} => true, false, true, null
  [1] < [0.0 / 0], [1, 0.0 / 0] < [2, 1] => null, true
  vector.similarity.euclidean([], []) => INVALID_ARGUMENT
  [1][head([0.0])] => TYPE_MISMATCH
  {a: 1}['a'], {a: 1}.b, {__proto__: 1}.__proto__, {}.constructor => 1, null, 1, null
`)('strings and lists: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  1 IN [null, 1], 2 IN [null, 1], null IN [] => true, null, false
  1 < 'a', [1, 2] < [1, null], [1, null] < [2], 0.0 / 0 >= 0 => null, null, true, false
  9007199254740993 > 9007199254740992.0 => true
  duration('P1D') < duration('P2D'), duration('P1D') <= duration('P1D') => null, true
  null AND false, null OR true, null XOR true, NOT null => false, true, null, null
`)('unknowns: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  'abc' =~ 'b', 'abc' =~ 'a|abc', 'ÉA' =~ '(?iu)éa', head([1]) =~ '1' => false, true, true, null
  'a.b' =~ '\\Qa.\\E\\p{Alpha}', 'axb' =~ '\\Qa.\\Eb', 'a\nb' =~ '(?s)a.b' => true, false, true
  'abab' =~ '(ab)\\1', 'Cat' =~ '(?i)(?!dog).*', 'Dog' =~ '(?i)(?!dog).*' => true, true, false
  'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!' =~ '(a+)+' => false
  'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!' =~ '(?=a)(a+)+' => LIMIT_EXCEEDED
  'a-}' =~ '(?=a)[\\w-.]{2}}', '1-2' =~ '\\d-\\d', 'é' =~ '\\p{L}{1,}' => true, true, true
  'a' =~ '(' => INVALID_ARGUMENT
  'a' =~ '[a-z&&[^b]]' => INVALID_ARGUMENT
`)('regular expressions: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  range(1, 1e10) => LIMIT_EXCEEDED
  range(0, 9223372036854775807) => LIMIT_EXCEEDED
  reduce(s = 'ab', i IN range(1, 60) | s + s) => LIMIT_EXCEEDED
  reduce(s = 'aaaa', i IN range(1, 9) | replace(s, 'a', s)) => LIMIT_EXCEEDED
  reduce(a = [range(1, 1000)], i IN range(1, 60) | a + a) => LIMIT_EXCEEDED
  reduce(a = [1], i IN range(1, 60) | [a, a]) => LIMIT_EXCEEDED
  reduce(a = {}, i IN range(1, 100000) | {next: a}) => LIMIT_EXCEEDED
`)('sizes: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  n.k => ENTITY_NOT_FOUND
  labels(n) => ENTITY_NOT_FOUND
  properties(r) => ENTITY_NOT_FOUND
  type(r) => 'T'
`)('a deleted element: %s', (cells, expected) => {
  expect(answer(`CREATE (n:A {k: 1})-[r:T]->() DETACH DELETE n RETURN ${cells}`)).toBe(expected);
});
