import { expect, test } from 'vitest';
import { open, openInMemory } from '../../src/database/index.ts';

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
