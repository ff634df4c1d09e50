import { expect, test } from 'vitest';
import { OrreryError } from '../../src/core/index.ts';
import { open, openWorlds } from '../../src/database/index.ts';
import { Random } from '../../src/ingest/simulator/random.ts';
import { batch, observation } from '../support/observations.ts';
import { FaultyDisk } from './faulty-disk.ts';
import { STREAM } from './workload.ts';

const WORLDS = ['default', 'hall', 'yard'];
const RECORDS = 24;

/** Feeds the stream from where the directory says to resume, until it ends or the disk fails. */
async function resume(disk: FaultyDisk, random: Random, worldOf: string[]) {
  const worlds = openWorlds('/data', { disk: disk.mount(), onWarning: () => {} });
  for (let offset = worlds.position(STREAM)?.next ?? 0; offset < RECORDS; offset++) {
    const position = { stream: STREAM, next: offset + 1 };
    const seen = observation({ id: `p${offset}`, offset });
    worlds.commit(batch([seen], { world: worldOf[offset], position }));
    if (random.chance(0.5)) worlds.durable().catch(() => {});
    while (random.chance(0.6)) {
      disk.finishSync();
      await new Promise(setImmediate);
    }
  }
  worlds.close();
}

test('one stream that feeds several worlds is applied exactly once, whatever fails', async () => {
  let failures = 0;
  for (let seed = 1; seed <= 200; seed++) {
    const random = new Random(seed);
    const disk = new FaultyDisk(random);
    const worldOf = Array.from({ length: RECORDS }, () => random.pick(WORLDS));
    for (let life = 0; life < 3; life++) {
      let countdown = Math.floor(random.between(0, 45));
      const fault = random.pick(['crash', 'fsync'] as const);
      disk.decide = (operation) =>
        (fault === 'crash' || operation.startsWith('sync')) && countdown-- === 0
          ? fault
          : undefined;
      await resume(disk, random, worldOf).catch((error) => {
        if (!(error instanceof OrreryError && /^(WAL|IO)_ERROR$/.test(error.code))) throw error;
        failures++;
      });
      disk.dead = true;
      await new Promise(setImmediate);
      if (random.chance(0.7)) disk.cutPower();
    }
    disk.decide = () => undefined;
    await resume(disk, random, worldOf);
    disk.cutPower();
    for (const world of WORLDS) {
      const { seq, nodes } = open('/data', { disk: disk.mount(), world }).stats();
      const sent = worldOf.filter((name) => name === world).length;
      expect({ seed, world, seq, nodes }).toEqual({ seed, world, seq: sent, nodes: sent });
    }
  }
  expect(failures).toBeGreaterThan(200);
});
