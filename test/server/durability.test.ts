/** A server in this process, over a disk whose syncs end when the test says. */
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Bus } from '../../src/bus/index.ts';
import { openWorlds } from '../../src/database/index.ts';
import { MemoryDisk } from '../../src/log/index.ts';
import { createLog, localWorlds, startServer } from '../../src/server/index.ts';
import { RawClient } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { scratch } from '../support/scratch.ts';

class HeldDisk extends MemoryDisk {
  holding = false;
  readonly syncs: { resolve(): void; reject(error: Error): void }[] = [];

  override create(path: string) {
    const file = super.create(path);
    file.syncAsync = async () => {
      if (!this.holding) return;
      await new Promise<void>((resolve, reject) => this.syncs.push({ resolve, reject }));
    };
    return file;
  }

  release(error?: Error): void {
    this.holding = false;
    for (const sync of this.syncs.splice(0)) error ? sync.reject(error) : sync.resolve();
  }
}

async function heldServer() {
  const disk = new HeldDisk();
  const path = join(scratch(), 'orrery.sock');
  const bus = new Bus('/data/bus', { disk });
  const worlds = openWorlds('/data', { disk });
  const server = await startServer({
    version: '0',
    log: createLog(() => {}),
    worlds: localWorlds(worlds),
    bus,
    socket: { path },
    http: { host: '127.0.0.1', port: 0 },
  });
  onTestFinished(async () => {
    disk.release();
    await server.close();
    await bus.close().catch(() => {});
    worlds.close();
  });
  const [writer, reader, subscriber, bystander] = await Promise.all(
    Array.from({ length: 4 }, () => RawClient.open(path)),
  );
  await writer.call('topic.create', { name: 't' });
  await subscriber.call('consumer.subscribe', { name: 'c', topic: 't' });
  disk.holding = true;
  return { disk, server, writer, reader, subscriber, bystander };
}

const PUBLISH = ['topic.publish', { topic: 't', data: {} }] as const;
const EVENTS = ['topic.events_after', { topic: 't' }] as const;
const OBSERVE = ['observe', { rows: [{ id: 'a', source: 's', time: 1.7e9 }] }] as const;
const CREATE = ['cypher.execute', { query: 'CREATE ()' }] as const;
const COUNT = ['cypher.execute', { query: 'MATCH (n) RETURN count(n)' }] as const;

it.each([
  [PUBLISH, EVENTS, { events: [{ sequence: 1 }] }],
  [OBSERVE, COUNT, { rows: [[1]] }],
  [CREATE, COUNT, { rows: [[1]] }],
])('neither acknowledges nor shows %j before its sync', async (write, read, shown) => {
  const { disk, writer, reader, subscriber, bystander } = await heldServer();
  const heard: unknown[] = [];
  for (const { socket } of [writer, reader, subscriber])
    socket.on('data', (text) => heard.push(text));
  const written = writer.call(write[0], write[1]);
  await expect.poll(() => disk.syncs, PATIENT).toHaveLength(1);
  const result = reader.call(read[0], read[1]);
  for (let turn = 0; turn < 5; turn++) await bystander.call('ping');
  expect(heard).toEqual([]);
  disk.release();
  await written;
  expect(await result).toMatchObject(shown);
});

it.each([
  [PUBLISH, 'store_lock: failed'],
  [OBSERVE, 'graph_log: failed'],
])('turns the reply to %j into an error when its sync fails', async (write, check) => {
  const { disk, server, writer } = await heldServer();
  writer.send({ id: 1, method: write[0], params: write[1] });
  writer.send({ id: 2, method: 'ping' });
  await expect.poll(() => disk.syncs, PATIENT).toHaveLength(1);
  disk.release(new Error('no space'));
  expect(await writer.take(2)).toMatchObject([
    { id: 1, error: { code: 'WAL_ERROR' } },
    { id: 2, result: { pong: true } },
  ]);
  const ready = await fetch(`${server.url}/readyz`);
  expect([ready.status, await ready.text()]).toEqual([503, expect.stringContaining(check)]);
});
