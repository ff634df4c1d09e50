/** Numbers in [0, 1) that depend on the seed alone: a Weyl sequence through MurmurHash3's finaliser. */
export function seededRandom(seed: number): () => number {
  let state = seed ^ Math.floor(seed / 2 ** 32);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

export function range(size: number): Int32Array {
  return new Int32Array(size).map((_, index) => index);
}

/** The numbers below `size`, in random order. */
export function shuffled(size: number, random: () => number): Int32Array {
  const order = new Int32Array(size);
  for (let next = 0; next < size; next++) {
    const place = Math.floor(random() * (next + 1));
    order[next] = order[place];
    order[place] = next;
  }
  return order;
}
