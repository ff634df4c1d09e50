import { describe, expect, test } from 'vitest';
import { open } from '../../../src/database/index.ts';
import { DocFolder, serviceBlocks } from '../../support/doc-blocks.ts';
import { needsShared, sharedPath } from '../../support/needs.ts';
import { scratch } from '../../support/scratch.ts';
import { readPath } from './reading.ts';

const [block] = serviceBlocks('docs/files.md');
const [enterFolder, ...commands] = block.code.trim().split('\n');

const NODES = 'MATCH (n) RETURN count(n)';
const EDGES = 'MATCH ()-[r]->() RETURN count(r)';
const BALL = "MATCH (n:Player {id: '0'})";

/** For the command that names each file: how many rows it has, and what queries then answer. */
const FACTS = {
  'LIV_2-1_CHE.csv': [
    4095,
    [NODES, 21],
    [`${BALL} RETURN n.x`, -0.6802721088435374],
    [`${BALL} AS OF seq 101 RETURN n.x`, 16.416603466884382],
  ],
  'ble/': [1365 + 1935, ['MATCH (n:Beacon) RETURN collect(n.id)', ['e78f135624ce']]],
  obsmat: [5024, [NODES, 148], ["MATCH (n {id: '1'}) AS OF seq 1 RETURN n.y", 18.95935]],
  groups: [57, [EDGES, 57]],
  'MOT17-09.tracker': [4209, [NODES, 28], ['MATCH (n) RETURN min(n._confidence)', 1]],
  'tracks-with-conf': [4209, [NODES, 28], ['MATCH (n) AS OF seq 1 RETURN n._confidence', 0.91]],
  kitti: [699, [NODES, 16], ['MATCH (n:Car) AS OF seq 1 RETURN n.score', 10.2374]],
  datatest: [
    2665,
    ['MATCH (n:Room) RETURN [n.CO2, n._timestamp_ms]', [1124, Date.UTC(2015, 1, 4, 10, 43)]],
  ],
  aircraft: [362, [NODES, 118], ['MATCH (n) AS OF seq 1 RETURN n.latitude', 48.3419851529396]],
  // As Python's mcap library reads it: odometry, poses, and the transforms of 5,423 TF messages.
  mcap: [
    2639 + 135 + 7313,
    ['MATCH (n:Frame) RETURN count(n)', 33],
    ['CALL db.stats() YIELD clockMs RETURN clockMs', 1_026_400],
    ['MATCH (n:Pose) RETURN n.x', 7.188903053858683],
  ],
  facebook: [88_234, [NODES, 4039], [EDGES, 88_234]],
  'directed.v': [10, [NODES, 10]],
  'directed.e': [17, ["MATCH ({id: '1'})-[r]->({id: '3'}) RETURN r.weight", 0.5]],
  'dir-input': [18, [NODES, 10], [EDGES, 17]],
  'dir-output': [10, ['MATCH (n) RETURN max(n.depth)', 2n ** 63n - 1n]],
};

describe.runIf(needsShared('data'))('the commands for public data in docs/files.md', () => {
  test.each(commands)('%s', async (command) => {
    const [, [rowCount, ...answers]] = Object.entries(FACTS).find(([key]) => command.includes(key));
    const dataDir = scratch();
    const code = `${enterFolder}\n${command} --data-dir ${dataDir} --json`;
    const summary = (await new DocFolder().run({ ...block, code })).json();
    expect([summary.accepted ?? summary.rows, summary.rejected]).toEqual([rowCount, 0]);

    const database = open(dataDir, { readOnly: true });
    for (const [query, answer] of answers) {
      const { rows, columns } = database.query(query);
      expect(rows[0].get(columns[0]), query).toEqual(answer);
    }
    database.close();
  });
});

test.runIf(needsShared('data'))(
  "the beacon's receivers are 12 sources, named as written",
  async () => {
    const path = sharedPath('data/ble/straight_01_all_sensors.mbd');
    const { rows } = await readPath(path, { columns: ['time', 'source', 'id'] });
    const sources = new Set(rows.map(({ source }) => source));
    expect([rows.length, sources.size, sources.has('000000000101')]).toEqual([1365, 12, true]);
  },
);
