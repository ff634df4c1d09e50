import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Bus, type BusOptions, parseEvent } from '../../src/bus/index.ts';
import { type Disk, type DiskFile, encodeLine, MemoryDisk } from '../../src/log/index.ts';
import { scratch } from '../support/scratch.ts';

const ALL = { events: 1e6, bytes: 1e9 };

function open(directory: string | null, options?: BusOptions): Bus {
  const bus = new Bus(directory, options);
  onTestFinished(() => bus.close().catch(() => {}));
  return bus;
}

function numbers(bus: Bus, topic = 't') {
  return bus.topics.eventsAfter(topic, 0, ALL).events.map((event) => parseEvent(event).data.n);
}

/** A bus of three events, each on a line of its own, closed. */
async function threeLines() {
  const directory = scratch();
  const bus = open(directory);
  bus.topics.create('t');
  for (const n of [1, 2, 3]) {
    bus.topics.publish('t', { n });
    await bus.durable();
  }
  await bus.close();
  return { directory, path: join(directory, 'wal.log') };
}

/** A disk in memory whose operations can be made to fail, and whose syncs are counted. */
function watchedDisk() {
  const disk: Disk = new MemoryDisk();
  const watch = { disk, syncs: 0, failing: new Set<string>() };
  const check = (name: string) => {
    if (watch.failing.has(name)) throw new Error(`${name} failed`);
  };
  const { create, rename } = disk;
  disk.rename = (from, to) => {
    check('rename');
    rename.call(disk, from, to);
  };
  disk.create = (path): DiskFile => {
    check('create');
    const file = create.call(disk, path);
    file.syncAsync = async () => {
      watch.syncs++;
      check('sync');
    };
    return file;
  };
  return watch;
}

describe('the journal', () => {
  it('is JSON Lines, whatever the events hold', async () => {
    const directory = scratch();
    const bus = open(directory);
    const data = { text: 'a,\t"b"\n]}', op: 'events', topic: 't', big: 2n ** 62n };
    bus.topics.create('t');
    bus.topics.publish('t', data);
    bus.topics.publish('t', data);
    await bus.close();
    const lines = readFileSync(join(directory, 'wal.log'), 'utf8').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { format: 'orrery-bus', version: 1 },
      { op: 'create' },
      { op: 'events', events: [{ sequence: 1 }, { sequence: 2 }] },
    ]);
    const { events } = open(directory).topics.eventsAfter('t', 0, ALL);
    expect(events.map((event) => parseEvent(event).data)).toEqual([data, data]);
  });

  it('opens after being cut at any byte, with the whole lines before the cut', async () => {
    const whole = readFileSync((await threeLines()).path);
    for (let size = whole.indexOf('"events"'); size <= whole.length; size++) {
      const disk = new MemoryDisk();
      const kept = whole.subarray(0, size);
      disk.create('bus/wal.log').append(kept);
      const bus = new Bus('bus', { disk });
      const survivors = [1, 2, 3].slice(0, kept.toString().split('\n').length - 3);
      bus.topics.publish('t', { n: 9 });
      await bus.close();
      expect(numbers(open('bus', { disk }))).toEqual([...survivors, 9]);
    }
  });

  it('cuts a damaged last line, with a warning', async () => {
    const { directory, path } = await threeLines();
    appendFileSync(path, '\0\0\0\n');
    const warnings: string[] = [];
    expect(numbers(open(directory, { onWarning: (text) => warnings.push(text) }))).toEqual([
      1, 2, 3,
    ]);
    expect(warnings).toEqual([`Cut 4 torn bytes from ${path}`]);
  });

  it('refuses damage elsewhere, naming the line, and changes nothing', async () => {
    const { directory, path } = await threeLines();
    const damaged = readFileSync(path, 'utf8').replace('"n":2', '"n":7');
    writeFileSync(path, damaged);
    expect(() => open(directory)).toThrow(`${path}, line 4: the checksum does not match`);
    expect(readFileSync(path, 'utf8')).toBe(damaged);
  });

  it('reads a backlog from the file, and notices damage done after opening', async () => {
    const { directory, path } = await threeLines();
    const bus = open(directory);
    writeFileSync(path, readFileSync(path, 'utf8').replace('"n":2', '"n":7'));
    expect(() => numbers(bus)).toThrow(expect.objectContaining({ code: 'DATA_DAMAGED' }));
  });

  it('refuses a newer format', () => {
    const directory = scratch();
    writeFileSync(join(directory, 'wal.log'), encodeLine({ format: 'orrery-bus', version: 2 }));
    expect(() => open(directory)).toThrow(expect.objectContaining({ code: 'FORMAT_TOO_NEW' }));
  });

  it('syncs once for everything published in one turn', async () => {
    const watch = watchedDisk();
    const bus = open('bus', { disk: watch.disk });
    bus.topics.create('t');
    for (let n = 0; n < 5000; n++) bus.topics.publish('t', { n });
    expect(watch.syncs).toBe(0);
    await bus.durable();
    expect(watch.syncs).toBe(1);
    expect(bus.durable()).toBeUndefined();
  });

  it('with async durability, syncs at the count without anyone waiting', async () => {
    const watch = watchedDisk();
    const flush = { count: 3, intervalMs: 60_000 };
    const bus = open('bus', { disk: watch.disk, durability: 'async', flush });
    bus.topics.create('t');
    bus.topics.publish('t', { n: 1 });
    await nextTurn();
    expect([bus.durable(), watch.syncs]).toEqual([undefined, 0]);
    bus.topics.publish('t', { n: 2 });
    await nextTurn();
    expect(watch.syncs).toBe(1);
  });

  it('acknowledges and shows nothing more after a failed sync', async () => {
    const watch = watchedDisk();
    const bus = open('bus', { disk: watch.disk });
    bus.topics.create('t');
    watch.failing.add('sync');
    await expect(bus.durable()).rejects.toMatchObject({ code: 'WAL_ERROR' });
    watch.failing.clear();
    expect(() => bus.topics.publish('t', { n: 1 })).toThrow('cannot be written');
    expect(() => numbers(bus)).toThrow('cannot be written');
  });
});

describe('compaction', () => {
  it('keeps what is published, acknowledged and evicted while it runs', async () => {
    const directory = scratch();
    const bus = open(directory);
    const padding = 'x'.repeat(500);
    bus.topics.create('t', { maxEvents: 4000, maxAgeMs: null });
    bus.consumers.register('t', 'c');
    let n = 0;
    while (n < 8000) bus.topics.publish('t', { n: ++n, padding });
    let running = true;
    const compacted = bus.compact().finally(() => {
      running = false;
    });
    while (running) {
      bus.topics.publish('t', { n: ++n, padding });
      bus.consumers.ack('t', 'c', n - 5);
      await nextTurn();
    }
    await compacted;
    const expected = Array.from({ length: 4000 }, (_, i) => n - 3999 + i);
    expect(n).toBeGreaterThan(8003);
    expect(numbers(bus)).toEqual(expected);
    await bus.close();
    const again = open(directory);
    expect(numbers(again)).toEqual(expected);
    expect(again.consumers.list()).toMatchObject([{ lag: 5 }]);
  });

  it.each([
    ['create', 'WAL_TRUNCATE_WRITE_FAILED'],
    ['rename', 'WAL_TRUNCATE_RENAME_FAILED'],
  ])('leaves the bus working when %s fails', async (step, code) => {
    const { disk, failing } = watchedDisk();
    const bus = open('bus', { disk });
    bus.topics.create('t');
    bus.topics.publish('t', { n: 1 });
    failing.add(step);
    await expect(bus.compact()).rejects.toMatchObject({ code });
    bus.topics.publish('t', { n: 2 });
    await bus.close();
    expect(disk.list('bus')).toEqual(['wal.log']);
    expect(numbers(open('bus', { disk }))).toEqual([1, 2]);
  });

  it('starts by itself when most of the journal has been evicted', async () => {
    const directory = scratch();
    const bus = open(directory);
    bus.topics.create('t', { maxEvents: 1, maxAgeMs: null });
    const padding = 'x'.repeat(1 << 20);
    for (let n = 1; n <= 40; n++) bus.topics.publish('t', { n, padding });
    await bus.durable();
    await bus.close();
    expect(statSync(join(directory, 'wal.log')).size).toBeLessThan(2 << 20);
    expect(numbers(open(directory))).toEqual([40]);
  });

  it('writes a snapshot that another bus can open', async () => {
    const folder = scratch();
    const bus = open(null);
    bus.topics.create('t');
    bus.topics.publish('t', { n: 1 });
    const { bytes } = await bus.snapshot(join(folder, 'snapshot.bin'));
    expect(statSync(join(folder, 'snapshot.bin')).size).toBe(bytes);
    mkdirSync(join(folder, 'bus'));
    copyFileSync(join(folder, 'snapshot.bin'), join(folder, 'bus', 'wal.log'));
    expect(numbers(open(join(folder, 'bus')))).toEqual([1]);
  });
});

it('in memory, refuses events past its bound until some are evicted', () => {
  const bus = open(null, { memoryBytes: 1 << 20 });
  const publish = () => bus.topics.publish('t', { padding: 'x'.repeat(600_000) });
  bus.topics.create('t');
  publish();
  publish();
  expect(publish).toThrow(expect.objectContaining({ code: 'RESOURCE_EXHAUSTED' }));
  bus.topics.purge('t');
  expect(publish()).toBe(3);
});
