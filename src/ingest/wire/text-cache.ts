const MAX_CACHED_BYTES = 48;
/** Past this many the cache starts again, so that ids which never recur cannot fill memory. */
const MAX_TEXTS = 1 << 17;
const MAX_PROBES = 16;

let texts: string[] = [];
let hashes: number[] = [];
/** Open addressing: a text's place in `texts` plus one. It grows with them, to stay in the CPU's cache. */
let slots = new Int32Array(64);
/** The places in `texts` of the last text that was looked up, and of the last id. */
let lastPlace = 0;
let lastIdPlace = 0;
let utf8: InstanceType<typeof TextDecoder> | undefined;

/**
 * The text of some UTF-8 bytes, or undefined if they are not UTF-8. Labels, ids and keys repeat
 * without end, so short ASCII comes from a cache: a hit allocates nothing, and gives a string whose
 * hash the maps downstream have already computed.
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

  hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
  for (let probe = 0; probe < MAX_PROBES; probe++) {
    const place = slots[(hash + probe) & (slots.length - 1)] - 1;
    if (place < 0) return remember(bytes, start, end, hash);
    if (hashes[place] === hash && spells(texts[place], bytes, start, end)) {
      lastPlace = place;
      return texts[place];
    }
  }
  return decode(bytes, start, end);
}

/** As {@link cachedText}. Trackers list their ids in a steady order, so the next one is tried first. */
export function cachedId(bytes: Uint8Array, start: number, end: number): string | undefined {
  const next = lastIdPlace + 1;
  if (next < texts.length && spells(texts[next], bytes, start, end)) {
    lastIdPlace = next;
    return texts[next];
  }
  const text = cachedText(bytes, start, end);
  lastIdPlace = lastPlace;
  return text;
}

function remember(bytes: Uint8Array, start: number, end: number, hash: number): string {
  if (texts.length === MAX_TEXTS) {
    texts = [];
    hashes = [];
    slots.fill(0);
  }
  const text: string = Reflect.apply(String.fromCharCode, null, bytes.subarray(start, end));
  texts.push(text);
  hashes.push(hash);
  if (texts.length * 3 > slots.length) {
    slots = new Int32Array(slots.length * 2);
    for (let place = 0; place < texts.length; place++) seat(place);
  } else seat(texts.length - 1);
  return text;
}

function seat(place: number): void {
  let slot = hashes[place];
  while (slots[slot & (slots.length - 1)] !== 0) slot++;
  slots[slot & (slots.length - 1)] = place + 1;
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
