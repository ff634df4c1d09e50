import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Bus, parseEvent } from '../../src/bus/index.ts';
import { open } from '../../src/database/index.ts';
import { forwardTriggers } from '../../src/server/trigger-topics.ts';
import { PATIENT } from '../support/patience.ts';
import { scratch } from '../support/scratch.ts';

const log = { info: expect.fail, warn: expect.fail, error: expect.fail };

test('what triggers publish reaches the bus once, also when it was logged with no daemon running', async () => {
  const directory = scratch();
  const offline = (cypher: string) => {
    using db = open(directory);
    db.mutate(cypher);
    db.checkpoint();
  };
  const serve = async (id: number, wanted: number[]) => {
    const bus = new Bus(join(directory, 'bus'), {});
    const db = open(directory);
    forwardTriggers(db, bus, log);
    db.mutate('CREATE (:A {id: $id})', { id });
    const received = () =>
      bus.topics.eventsAfter('made', 0, { events: 100, bytes: 1e6 }).events.map(parseEvent);
    await vi.waitFor(() => expect(received().map(({ data }) => data.id)).toEqual(wanted), PATIENT);
    expect(received()[0].headers).toEqual({ trigger: 't', event: 'created', seq: 1 });
    db.close();
    await bus.close();
  };
  offline('CREATE TRIGGER t ON :A WHEN CREATED PUBLISH TO made; CREATE (:A {id: 1})');
  await serve(2, [1, 2]);
  offline('CREATE (:A {id: 3})');
  await serve(4, [1, 2, 3, 4]);
});

test('old messages stay gone with their topic, and a world put back from a backup is heard again', async () => {
  const [directory, backup, journal] = [scratch(), scratch(), scratch()];
  const serve = async (folder: string, id: number) => {
    const bus = new Bus(journal, {});
    const db = open(folder);
    forwardTriggers(db, bus, log);
    db.mutate('CREATE (:A {id: $id})', { id });
    const received = () =>
      bus.topics.eventsAfter('made', 0, { events: 100, bytes: 1e6 }).events.map(parseEvent);
    await vi.waitFor(() => expect(received().at(-1)?.data.id).toBe(id), PATIENT);
    const ids = received().map(({ data }) => data.id);
    if (id === 1) bus.topics.delete('made');
    db.close();
    await bus.compact();
    await bus.close();
    return ids;
  };
  {
    using db = open(directory);
    db.mutate('CREATE TRIGGER t ON :A WHEN CREATED PUBLISH TO made');
  }
  cpSync(directory, backup, { recursive: true });
  await serve(directory, 1);
  expect(await serve(directory, 2)).toEqual([2]);
  expect(await serve(backup, 3)).toEqual([2, 3]);
});
