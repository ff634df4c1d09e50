const SLOTS = 1 << 17;
const MAX_CACHED_BYTES = 48;

let slots: string[] | undefined;
let utf8: InstanceType<typeof TextDecoder> | undefined;

/**
 * The text of some UTF-8 bytes, or undefined if they are not UTF-8. Labels, ids and keys repeat
 * without end, so short ASCII comes from a fixed two-way cache: a hit allocates nothing, and gives
 * a string whose hash the maps downstream have already computed.
 */
export function cachedText(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > MAX_CACHED_BYTES) return decode(bytes, start, end);
  let hash = 0x811c9dc5 | 0;
  let highBits = 0;
  for (let at = start; at < end; at++) {
    highBits |= bytes[at];
    hash = Math.imul(hash ^ bytes[at], 0x01000193);
  }
  if (highBits > 0x7f) return decode(bytes, start, end);

  slots ??= new Array<string>(SLOTS).fill('');
  const slot = (hash ^ (hash >>> 15)) & (SLOTS - 2);
  if (spells(slots[slot], bytes, start, end)) return slots[slot];
  if (spells(slots[slot + 1], bytes, start, end)) return slots[slot + 1];
  slots[slot + 1] = slots[slot];
  slots[slot] = Reflect.apply(String.fromCharCode, null, bytes.subarray(start, end));
  return slots[slot];
}

function spells(text: string, bytes: Uint8Array, start: number, end: number): boolean {
  if (text.length !== end - start) return false;
  for (let index = text.length - 1; index >= 0; index--) {
    if (text.charCodeAt(index) !== bytes[start + index]) return false;
  }
  return true;
}

function decode(bytes: Uint8Array, start: number, end: number): string | undefined {
  utf8 ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  try {
    return utf8.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}
