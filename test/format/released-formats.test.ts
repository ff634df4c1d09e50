import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { backup, open, openInMemory, repair, verify } from '../../src/database/index.ts';
import { FORMAT_VERSION } from '../../src/log/index.ts';
import { failureOf } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';
import { contentOf, SAMPLES } from './content.ts';

const folderOf = (version) =>
  fileURLToPath(new URL(`fixtures/version-${version}`, import.meta.url));

function copyOf(version, name) {
  const directory = scratch();
  cpSync(join(folderOf(version), name), directory, { recursive: true });
  return directory;
}

describe.each(Array.from({ length: FORMAT_VERSION }, (_, at) => at + 1))('format %i', (version) => {
  const read = (name) => readFileSync(join(folderOf(version), name), 'utf8');
  const expected = JSON.parse(read('expected.json'));

  test.each(SAMPLES.map((sample, at) => [...sample, expected[at]]))(
    '%s, world %s, has its known content at every seq, and can be written on',
    (name, world, content) => {
      const directory = copyOf(version, name);
      expect(contentOf(directory, world)).toEqual(content);
      using database = open(directory, { world });
      database.mutate('CREATE (:Later)');
      database.checkpoint();
      expect(verify(directory).flatMap(({ problems }) => problems)).toEqual([]);
      expect(contentOf(directory, world).fingerprints).toMatchObject(content.fingerprints);
    },
  );

  test('its snapshot restores', () => {
    using database = openInMemory();
    database.restore(read('snapshot.json'));
    expect(database.fingerprint()).toBe(Object.values(expected[0].fingerprints).at(-1));
  });
});

test.each([
  ['wal.log', 'orrery-log'],
  ['checkpoint.json', 'orrery-checkpoint'],
])('a %s of a newer format is refused by name, and left alone', (file, format) => {
  const directory = copyOf(FORMAT_VERSION, 'full');
  const path = join(directory, file);
  const newer = readFileSync(path, 'utf8').replace(/"version":\d+/, '"version":99');
  writeFileSync(path, newer);
  for (const use of [
    () => open(directory),
    () => verify(directory),
    () => repair(directory, scratch()),
    () => backup(directory, scratch()),
  ]) {
    expect(failureOf(use)).toMatchObject({
      code: 'FORMAT_TOO_NEW',
      message: `${path} has format ${format} version 99; this Orrery reads up to version ${FORMAT_VERSION}`,
    });
  }
  expect(readFileSync(path, 'utf8')).toBe(newer);
});
