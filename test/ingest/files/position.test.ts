import { execFileSync } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { open } from '../../../src/database/index.ts';
import { openFile } from '../../../src/ingest/files/index.ts';
import { needsProgram } from '../../support/needs.ts';
import { scratch } from '../../support/scratch.ts';
import { read, saved } from './reading.ts';

const FILE = 'id,time,a,b\np,1,2,3\n';
const streamOf = async (content, options?) =>
  (await read(content, options)).batches[0].position.stream;

test('a stream is its content and the way it is read, whatever the file is called', async () => {
  const plain = await streamOf(FILE);
  expect(await streamOf(FILE, { maxLineBytes: 99, map: {}, skipColumns: [], format: 'csv' })).toBe(
    plain,
  );
  expect(await streamOf(FILE, { map: { x: 'a', y: 'b' } })).toBe(
    await streamOf(FILE, { map: { y: 'b', x: 'a' } }),
  );
  const ways = [{ source: 'cam' }, { label: 'P' }, { id: 'q' }, { fps: 2 }, { timeUnit: 'ms' }];
  const more = [{ map: { x: 'a', y: 'b' } }, { skipColumns: ['a'] }, { timezone: '+01:00' }];
  const others = await Promise.all([...ways, ...more].map((options) => streamOf(FILE, options)));
  const all = [plain, await streamOf(`${FILE}\n`), ...others];
  expect(new Set(all).size).toBe(all.length);
});

test('offsets are line numbers, and each batch ends where the next begins', async () => {
  const rows = Array.from({ length: 20_000 }, (_, index) => `p${index},${index},"two\nlines"\n`);
  const { batches, observations } = await read(`id,time,note\n${rows.join('')}`);
  expect(observations.map(({ offset }) => offset)).toEqual(rows.map((_, index) => 2 + 2 * index));
  expect(batches.length).toBeGreaterThan(2);
  for (const batch of batches)
    expect(batch.position.next).toBe(batch.observations.at(-1).offset + 1);
});

test('an interrupted ingest resumes, and ends as an undisturbed one does', async () => {
  const rows = Array.from(
    { length: 15_000 },
    (_, row) => `p${row % 50},${row || 'never'},${row}.5,1\n`,
  );
  const path = saved(`id,time,x,y\n${rows.join('')}`);
  async function ingest(directory, batchLimit = Number.POSITIVE_INFINITY) {
    const database = open(directory);
    let [accepted, batchCount] = [0, 0];
    for await (const batch of (await openFile(path)).batches) {
      accepted += database.commit(batch).accepted;
      if (++batchCount === batchLimit) break;
    }
    const end = { ...database.stats(), historyBytes: 0, fingerprint: database.fingerprint() };
    database.close();
    return { accepted, end };
  }
  const directory = scratch();
  const [part, rest] = [await ingest(directory, 1), await ingest(directory)];
  expect([rest.accepted > 0, part.accepted + rest.accepted]).toEqual([true, 14_999]);
  expect(rest.end).toEqual((await ingest(scratch())).end);
  expect(await ingest(directory)).toEqual({ accepted: 0, end: rest.end });
});

describe.runIf(needsProgram('mkfifo'))('a pipe', () => {
  function pipe() {
    const path = join(scratch(), 'pipe');
    execFileSync('mkfifo', [path]);
    return { path, writer: createWriteStream(path) };
  }

  test.each([
    ['A title\n', 'id,time\na,1\nb', ',2\n'],
    ['', '{"id":"a","time":1}\n{"id":"b",', '"time":2}\n'],
  ])('passes rows on as they arrive, with no position: %j %j', async (title, first, second) => {
    const { path, writer } = pipe();
    const opening = openFile(path);
    writer.write(title);
    setTimeout(() => writer.write(first), 150);
    const batches = (await opening).batches[Symbol.asyncIterator]();
    expect((await batches.next()).value).toMatchObject({
      position: null,
      observations: [{ id: 'a' }],
    });
    writer.write(second);
    expect((await batches.next()).value).toMatchObject({
      observations: [{ id: 'b', timeUs: 2e6 }],
    });
    writer.end();
    expect((await batches.next()).done).toBe(true);
  });

  test('an abort ends the reading while it is silent, and half a line is no row', async () => {
    const { path, writer } = pipe();
    const stop = new AbortController();
    writer.write('id,time\na,1\nb,2');
    const ids = [];
    for await (const { observations } of (await openFile(path, { signal: stop.signal })).batches) {
      ids.push(...observations.map(({ id }) => id));
      setTimeout(() => stop.abort(), 20);
    }
    expect(ids).toEqual(['a']);
    writer.destroy();
  });
});
