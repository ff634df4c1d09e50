/**
 * Writes the sample directories of the current format, and what they hold:
 *
 *     npx tsx test/format/make-directories.ts
 *
 * Run it once for each new format version. The samples of a released version never change.
 */
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { batchOfRows } from '../../src/core/index.ts';
import { type Database, open } from '../../src/database/index.ts';
import { DataDirectory, FORMAT_VERSION, nodeDisk } from '../../src/log/index.ts';
import { EVERY_TYPE } from '../support/every-type.ts';
import { contentOf, SAMPLES } from './content.ts';

const folder = fileURLToPath(new URL(`fixtures/version-${FORMAT_VERSION}`, import.meta.url));
if (existsSync(folder))
  throw new Error(`${folder} exists; only an unreleased format may be redone`);

let nowMs = Date.UTC(2025, 0, 1);
const now = () => nowMs;
let offset = 0;

function report(database: Database, rows: readonly object[]): void {
  nowMs += 100;
  const filled = rows.map((row) => ({ label: 'Person', source: 'cam', time: nowMs, ...row }));
  const { observations, rejections } = batchOfRows(filled);
  database.commit({
    world: database.name,
    observations: observations.map((each) => ({ ...each, offset })),
    rejections: rejections.map((each) => ({ ...each, offset })),
    position: { stream: 'kafka:frames/0', next: ++offset, mark: 'abc' },
  });
}

function observeEveryKind(database: Database): void {
  const inHall = { id: 'p1', relation: 'IN', target: 'hall', target_label: 'Zone' };
  report(database, [
    { id: 'p1', x: 1 / 3, y: offset, confidence: 0.9, badge: 2n ** 60n, coat: 'red', tags: ['a'] },
    { id: 'p1', x: 1, y: 2, z: 3, confidence: 0.6, source: 'lidar', coat: null, fast: true },
    { id: 'p1', x: 9, y: 9, class: 'predicted', source: 'tracker' },
    {
      id: 'p2',
      latitude: 48.85,
      longitude: 2.35,
      class: 'inferred',
      look: Float32Array.of(1, 0.5),
    },
    { id: 'p3', source: 'beacon', retract: true },
    { ...inHall, confidence: 0.5, since: 7 },
    { id: 'p4', confidence: 7 },
  ]);
}

function writeEveryEffect(database: Database): void {
  database.mutate(`CREATE (:Dock:Gone ${EVERY_TYPE})-[:TO ${EVERY_TYPE}]->(:Spare)-[:TO]->(:Old)`);
  database.mutate(`MATCH (d:Gone), (p:Person {id: 'p1'})-[i:IN]->(), (o:Old)
    SET p:Staff, p.name = 'One', i.checked = true, d.count = null REMOVE d:Gone
    CREATE (p)-[:AT]->(d) DETACH DELETE o`);
}

const DEFINITIONS = `
  CREATE DECAY POLICY fading HALF_LIFE 2 SECONDS FLOOR_CONFIDENCE 0.1 EXPIRE AFTER 1 MINUTES;
  ALTER LABEL Person SET DECAY POLICY fading; ALTER TYPE IN SET FUSION WINDOW 1 SECONDS;
  CREATE CONSTRAINT names FOR (p:Person) REQUIRE p.name IS UNIQUE;
  CREATE INDEX coats FOR (p:Person) ON (p.coat); CREATE INDEX spare FOR (p:Person) ON (p.fast);
  CREATE VECTOR INDEX looks FOR (p:Person) ON (p.look) OPTIONS {dimensions: 2};
  CREATE FULLTEXT INDEX words FOR (p:Person) ON EACH [p.name]; DROP INDEX spare;
  CREATE LIVE VIEW people AS MATCH (p:Person) RETURN p.id AS id;
  CREATE TRIGGER welcome ON :Visitor WHEN CREATED RUN { CREATE (:Badge) }`;

const full = open(join(folder, 'full'), { now, rules: { fusionWindowMs: 300 } });
full.mutate(DEFINITIONS);
for (let round = 0; round < 3; round++) {
  if (round > 0) full.checkpoint();
  observeEveryKind(full);
  writeEveryEffect(full);
  if (round === 1) full.restore(full.snapshot(full.seq - 1));
}
full.mutate('CREATE (:Visitor)');
writeFileSync(join(folder, 'snapshot.json'), `${JSON.stringify(full.snapshot())}\n`);
full.replay(join(folder, 'replayed'), { withoutSources: ['lidar'], rules: { halfLifeMs: 500 } });
full.close();

const rules = { clock: 'wall', expireAfterMs: 250 } as const;
const yard = open(join(folder, 'full'), { now, rules, world: 'Yard é' });
for (const id of ['a', 'b', 'c', 'd']) report(yard, [{ id }]);
yard.close();

const retained = open(join(folder, 'retained'), { now, retention: { maxBytes: 0 } });
observeEveryKind(retained);
retained.checkpoint();
writeEveryEffect(retained);
retained.close();

// A sealed segment is plain until it has been compressed.
const files = new DataDirectory(nodeDisk, join(folder, 'full'));
const { path } = files.historyFiles().at(-1) as { path: string };
writeFileSync(path, gunzipSync(files.readStored(path)?.bytes as Buffer));
rmSync(`${path}.gz`);

for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
  if (/lock(\.next)?$/.test(name)) rmSync(join(folder, name));
}
const expected = SAMPLES.map(([name, world]) => contentOf(join(folder, name), world));
writeFileSync(join(folder, 'expected.json'), `${JSON.stringify(expected, null, 2)}\n`);
