import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { type Daemon, type RawClient, startDaemon } from '../support/daemon.ts';

/** One durable daemon for a whole test file, whose tests keep apart by using topics of their own. */
export function sharedDaemon(args: readonly string[] = []) {
  let topics = 0;
  const shared = {
    daemon: undefined as unknown as Daemon,
    folder: '',
    /** A connection, and a new topic that holds `count` events, `{ n: 1 }` and so on. */
    async topic(count = 0): Promise<{ client: RawClient; topic: string }> {
      const client = await shared.daemon.connect();
      const topic = `topic${++topics}`;
      await client.call('topic.create', { name: topic });
      const events = Array.from({ length: count }, (_, i) => ({ data: { n: i + 1 } }));
      await client.call('topic.publish_batch', { topic, events });
      return { client, topic };
    },
  };
  beforeAll(async () => {
    shared.folder = mkdtempSync(join(tmpdir(), 'orrery-'));
    shared.daemon = await startDaemon(['--data-dir', 'data', ...args], { ...shared, keep: true });
  });
  afterAll(async () => {
    await shared.daemon.stop('SIGKILL');
    rmSync(shared.folder, { recursive: true, force: true });
  });
  return shared;
}

export function sequencesOf({ events }: { events: { sequence: number }[] }): number[] {
  return events.map(({ sequence }) => sequence);
}

export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}
