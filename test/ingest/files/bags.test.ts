import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import rosmsg from '@foxglove/rosmsg';
import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import { McapWriter, TempBuffer } from '@mcap/core';
import { expect, test } from 'vitest';
import { withBagsOpened } from '../../../src/cli/bag-folder.ts';
import { openFile } from '../../../src/ingest/index.ts';
import { scratch } from '../../support/scratch.ts';
import { read, saved } from './reading.ts';

const part = (name: string, fields: string) => `\n${'='.repeat(80)}\nMSG: ${name}\n${fields}`;
const HEADER = part('std_msgs/Header', 'builtin_interfaces/Time stamp\nstring frame_id');
const DEFINITIONS = {
  'sensor_msgs/msg/NavSatFix':
    'std_msgs/Header header\nNavSatStatus status\nfloat64 latitude\nfloat64 longitude\nfloat64 altitude' +
    HEADER +
    part('sensor_msgs/NavSatStatus', 'int8 status'),
  'vision_msgs/msg/Detection2D':
    'std_msgs/Header header\nBox bbox\nstring id' +
    HEADER +
    part('vision_msgs/Box', 'Centre center') +
    part('vision_msgs/Centre', 'float64 x\nfloat64 y'),
};

/** A zstd frame of one stored block. */
const asZstd = (data: Uint8Array) =>
  Buffer.concat([
    Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, data.length),
    Buffer.of((data.length << 3) | 1, data.length >> 5, 0),
    data,
  ]);

async function bagOf(type: string, messages: [string, object][], pack = (data) => data) {
  const writable = new TempBuffer();
  const writer = new McapWriter({ writable });
  await writer.start({ profile: 'ros2', library: '' });
  const data = Buffer.from(DEFINITIONS[type]);
  const schemaId = await writer.registerSchema({ name: type, encoding: 'ros2msg', data });
  const encoder = new MessageWriter(rosmsg.parse(DEFINITIONS[type], { ros2: true }));
  for (const [topic, message] of messages) {
    const channel = { topic, schemaId, messageEncoding: 'cdr', metadata: new Map() };
    await writer.addMessage({
      channelId: await writer.registerChannel(channel),
      sequence: 0,
      logTime: 10n ** 9n,
      publishTime: 0n,
      data: pack(encoder.writeMessage(message)),
    });
  }
  await writer.end();
  return Buffer.from(writable.get());
}

const seen = (frame_id: string, x: number) => ({
  header: { frame_id },
  bbox: { center: { x, y: 0 } },
  id: '7',
});
const detections = (cameraFrame: string, pack?) =>
  bagOf(
    'vision_msgs/msg/Detection2D',
    [
      ['/lidar', seen('map', 8)],
      ['/camera', seen(cameraFrame, 2)],
    ],
    pack,
  );

test('two topics that use one id report two entities, also in compressed messages', async () => {
  for (const pack of [undefined, asZstd]) {
    expect(await read(await detections('camera_link', pack))).toMatchObject({
      rows: [
        { id: '/lidar/7', x: 8 },
        { id: '/camera/7', x: 2 },
      ],
      warnings: [],
    });
  }
});

test('topics that are fused on request get a warning only if their frames differ', async () => {
  const options = { map: { id: 'track_id' } };
  expect(await read(await detections('map'), options)).toMatchObject({
    rows: [{ id: '7' }, { id: '7' }],
    warnings: [],
  });
  expect((await read(await detections('camera_link'), options)).warnings).toEqual([
    expect.stringContaining('frame map by /lidar and in camera_link by /camera'),
  ]);
});

test('a satellite fix is a geodetic position, and no fix is nothing', async () => {
  const fix = { status: { status: 0 }, latitude: 48.5, longitude: 2.25, altitude: Number.NaN };
  const bag = await bagOf('sensor_msgs/msg/NavSatFix', [
    ['/fix', fix],
    ['/fix', { ...fix, status: { status: -1 } }],
  ]);
  const file = await openFile(saved(bag));
  const positions = [];
  for await (const { observations, rejections } of file.batches) {
    positions.push(...observations.map(({ position }) => position), ...rejections);
  }
  expect(positions).toEqual([{ geodetic: true, x: 2.25, y: 48.5, z: null }]);
  expect(file.contents()[0]).toBe('/fix (sensor_msgs/NavSatFix): 1 message');
});

test("a bag's folder or metadata stands for its files, each once and in order", () => {
  const bag = join(scratch(), 'run');
  mkdirSync(bag);
  const [metadata, ...files] = ['metadata.yaml', 'run_9.mcap', 'run_10.mcap'].map((name) =>
    join(bag, name),
  );
  for (const path of [metadata, ...files]) writeFileSync(path, '');
  expect(withBagsOpened([bag, 'other.csv'])).toEqual([...files, 'other.csv']);
  expect(withBagsOpened([metadata, ...files])).toEqual(files);
});
