import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DataDirectory, MemoryDisk, writeWhole } from '../../src/log/index.ts';
import { blocksOf, pack, packAll } from '../../src/log/packing.ts';

const LINE_BYTES = 1001;
const text = Buffer.from(
  Array.from({ length: 5000 }, (_, at) => `${String(at).padEnd(LINE_BYTES - 1)}\n`).join(''),
);
const packed = Buffer.concat(blocksOf(text).map(pack));

function stored(bytes) {
  const disk = new MemoryDisk();
  disk.makeDirectory('/world');
  writeWhole(disk, '/world/file.gz', bytes);
  return new DataDirectory(disk, '/world').read('/world/file');
}

test('a packed file is ordinary gzip, and unpacks in blocks of whole lines from any line', async () => {
  expect(gunzipSync(packed).equals(text)).toBe(true);
  expect(Buffer.concat(await packAll(blocksOf(text), () => true)).equals(packed)).toBe(true);
  const file = stored(packed);
  expect(file.size).toBe(text.length);
  expect([...file.blocks()].map(({ length }) => length / LINE_BYTES)).toEqual([2096, 2096, 808]);
  for (const from of [1, 2096, 4500, 5000].map((line) => line * LINE_BYTES)) {
    expect(Buffer.concat([...file.blocks(from)]).equals(text.subarray(from))).toBe(true);
  }
});

test('a file that gzip itself has packed reads the same', () => {
  const [block] = stored(gzipSync(text, { level: 1 })).blocks(LINE_BYTES);
  expect(block.equals(text.subarray(LINE_BYTES))).toBe(true);
});

test('damage is met in the block that has it, and in a stated length too', () => {
  const blocks = stored(packed.subarray(0, -20)).blocks()[Symbol.iterator]();
  blocks.next();
  blocks.next();
  expect(() => blocks.next()).toThrow(/file\.gz/);
  for (const change of [-1, 1, 1 << 24]) {
    const copy = Buffer.from(packed);
    copy.writeUInt32LE(copy.readUInt32LE(16) + change, 16);
    let read: Buffer;
    try {
      read = Buffer.concat([...stored(copy).blocks()]);
    } catch (error) {
      expect(error.code).toBe('DATA_DAMAGED');
      continue;
    }
    expect(read.equals(text)).toBe(true);
  }
});
