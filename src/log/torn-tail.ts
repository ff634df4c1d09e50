import { decodeLine, isIntact, LINE_FEED, looksComplete, splitLines } from './line.ts';
import type { RecordJson } from './record.ts';

/**
 * Whether the end of `wal.log`, from its first bad line at byte `offset`, is what a crash can leave
 * of writes that were never acknowledged: a line cut short, or holes where the disk wrote later
 * blocks before earlier ones. Anything else is damage, and must not be cut.
 */
export function isTornTail(tail: Buffer, offset: number): boolean {
  if (!tail.includes(LINE_FEED)) return tail.at(-1) === 0 || !isIntact(tail.subarray(0, -1));
  const [bad, ...rest] = splitLines(tail);
  const later = rest.flatMap((line) => decodeLine<RecordJson>(line) ?? []);
  if (later.some(({ synced }) => synced > offset)) return false;
  // A hole runs to the end of a block, so within a line it is never one zero: that is a flipped bit.
  if (bad[0] === 0 || bad.includes('\0\0')) return true;
  const endsAsRecord = /"synced":\d+.\n/s.test(tail.toString('latin1'));
  return !endsAsRecord && !looksComplete(bad);
}
