import { crc32 as expected } from 'node:zlib';
import { expect, test } from 'vitest';
import { crc32 } from '../../src/log/crc32.ts';

test("the checksum is zlib's, before and after zlib takes over", () => {
  for (let length = 0; length < 600; length++) {
    const bytes = Uint8Array.from({ length }, (_, at) => at * 131 + length);
    expect(crc32(bytes)).toBe(expected(bytes));
  }
});
