import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { zoneAt } from '../../src/ingest/simulator/floor-plan.ts';
import { orrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { scratch } from '../support/scratch.ts';
import { stateOf, succeed } from '../support/world-state.ts';

function folderWith(files: Record<string, string>) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const run = (line: string, ...rest: string[]) =>
    succeed([...line.split(' '), ...rest, '--data-dir', 'world'], { cwd });
  return { cwd, run };
}

describe('ingest', () => {
  it('counts what it accepts, repeats and rejects, and lists the dead letters', async () => {
    const { run } = folderWith({ 'a.csv': 'id,time,confidence\na,1,0.9\nb,1,7\nc,1,\n' });
    expect(await run('ingest a.csv')).toMatchObject({
      accepted: 2,
      duplicates: 0,
      rejected: 1,
      seq: 2,
    });
    expect(await run('ingest a.csv')).toMatchObject({ accepted: 0, rejected: 0, seq: 2 });
    expect((await run('dead-letters')).rows).toMatchObject([
      {
        stream: 'a.csv',
        offset: 3,
        reason: expect.stringContaining('confidence 7'),
        bytes: btoa('b,1,7'),
      },
    ]);
  });

  it('does not take a mistyped directory for one without dead letters', async () => {
    await expect(folderWith({}).run('dead-letters')).rejects.toThrow('does not exist');
  });

  it('keeps its rules with the directory, and weighs sources', async () => {
    const { run } = folderWith({ 'a.csv': 'id,time\na,10\n', 'b.csv': 'id,time\nb,12\n' });
    await run('ingest a.csv --half-life 1s --trust file=0.8');
    await run('ingest b.csv --fusion-window 1s');
    const { rows } = await run('query', 'MATCH (n) RETURN n._confidence AS c ORDER BY n.id');
    expect(rows.map(({ c }: { c: number }) => c)).toEqual([expect.closeTo(0.2, 9), 1]);
  });

  it('takes the future only as far as it is told', async () => {
    const { cwd, run } = folderWith({ 'a.csv': `id,time\na,${Date.now() + 3_600_000}\n` });
    const refused = await orrery(['ingest', 'a.csv'], { cwd });
    expect([refused.code, refused.stderr]).toEqual([
      3,
      expect.stringContaining('--max-future-skew'),
    ]);
    expect(await run('ingest a.csv --max-future-skew 2h')).toMatchObject({ accepted: 1 });
  });

  it('goes through the daemon that holds the directory', async () => {
    const { cwd, run } = folderWith({ 'a.csv': 'id,time\na,1\nb,2\n' });
    const daemon = await startDaemon(['--data-dir', join(cwd, 'world')]);
    expect(await run('ingest a.csv --trust file=0.5')).toMatchObject({ accepted: 2, seq: 2 });
    expect(await run('ingest a.csv')).toMatchObject({ duplicates: 2, seq: 2 });
    await expect(run('ingest a.csv --half-life 1s')).rejects.toThrow('--half-life');
    await expect(run('ingest --brokers 127.0.0.1:1 --topic t')).rejects.toThrow('DB_LOCKED');
    await daemon.stop();
    const { rows } = await run('query', 'MATCH (n) RETURN sum(n._confidence) AS c');
    expect(rows).toEqual([{ c: 1 }]);
  });

  it.each([
    ['ingest', 'Nothing to ingest'],
    ['ingest a.csv', '--map'],
    ['ingest a.csv --topic t', 'not both'],
    ['ingest a.csv --trust cam=2', '--trust'],
    ['ingest --topic t', '--brokers is required'],
    ['ingest --brokers 127.0.0.1:1', '--topic is required'],
    ['ingest --brokers 127.0.0.1 --topic t', 'host:port'],
    ['ingest --brokers 127.0.0.1:1 --topic t --sasl plain', 'ORRERY_SASL_PASSWORD'],
    ['ingest --brokers 127.0.0.1:1 --topic t --tls-ca a.csv', 'not a PEM file'],
    ['simulate --worlds 2', '--worlds needs --topic'],
  ])('refuses `%s`, and leaves no directory', async (line, advice) => {
    const { cwd } = folderWith({ 'a.csv': 'colour,size\nred,1\n' });
    const { code, stderr } = await orrery([...line.split(' '), '--data-dir', 'world'], { cwd });
    expect([code, stderr]).toEqual([3, expect.stringContaining(advice)]);
    expect(existsSync(join(cwd, 'world'))).toBe(false);
  });
});

describe('simulate', () => {
  it('gives one graph, however late or often its reports come', async () => {
    const { cwd, run } = folderWith({});
    const calm = scratch();
    const { observations } = await run(
      'simulate a.jsonl --duration 5s --drop 0 --late 0.4 --duplicate 0.3 --truth t.jsonl',
    );
    expect(await run('ingest a.jsonl')).toMatchObject({ accepted: observations, rejected: 0 });
    const { stdout: input } = await orrery(
      'simulate --duration 5s --drop 0 --late 0 --duplicate 0'.split(' '),
    );
    expect((await succeed(['ingest', '-', '--data-dir', calm], { input })).accepted).toBeLessThan(
      observations,
    );
    expect((await stateOf(join(cwd, 'world'))).fingerprint).toEqual(
      (await stateOf(calm)).fingerprint,
    );
    expect(readFileSync(join(cwd, 't.jsonl'), 'utf8').trim().split('\n')).toHaveLength(50 * 15);
  });
});

describe('demo', () => {
  it('fuses more closely than any one sensor, and knows the past', async () => {
    const { now, past, fused, sensors } = await succeed(['demo', '--seed', '5']);
    expect(now).toHaveLength(8);
    expect(now.map(({ zones }) => zones)).toEqual(now.map((place) => [zoneAt(place).id]));
    expect(new Set(past.map(({ x }: { x: number }) => x)).size).toBe(4);
    expect(fused.error_m).toBeLessThan(0.85 * sensors[0].error_m);
    expect(fused.coverage).toBeGreaterThan(0.99);
  });

  it('fits a terminal of 80 columns', async () => {
    const { stdout } = await orrery(['demo']);
    expect(stdout).toMatch(/R1[\s\S]*person-1[\s\S]*45 s ago[\s\S]*all sensors, fused/);
    expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  });
});
