import {
  acrossLanes,
  eachHub,
  eachShortRow,
  type RowShaders,
  shader,
  sparseBlock,
} from './prelude.ts';

/**
 * The value with most votes in each row. A short row compares every entry with every other. A hub
 * counts in a hash table with two slots for each entry; `keys` and `tallies` must start as zeros.
 */
export function modeShaders(valued: boolean): RowShaders {
  const buffers = {
    out: 'write',
    a: 'read',
    u: 'read',
    keys: 'atomic',
    tallies: 'atomic',
  } as const;
  const declarations = `
    ${sparseBlock('a')}
    fn votesAt(at: u32) -> u32 { return ${valued ? 'u32(aValue(at))' : '1u'}; }
    // Of two candidates, each a value and its votes, the winner.
    fn add(one: vec2u, other: vec2u) -> vec2u {
      return select(one, other, other.y > one.y || (other.y == one.y && other.x < one.x));
    }`;
  const short = eachShortRow(`
    var best = vec2u(NONE, 0);
    for (var at = start; at < end; at++) {
      let choice = u[a[at]];
      if (choice == best.x) { continue; }
      var votes = 0u;
      for (var other = at; other < end; other++) {
        if (u[a[other]] == choice) { votes += votesAt(other); }
      }
      best = add(best, vec2u(choice, votes));
    }
    out[row] = best.x;`);
  const hubs = eachHub(`
    let table = 2 * (start - aStart(0));
    let slots = 2 * (end - start);
    for (var at = start + lane; at < end; at += LANES) {
      let key = u[a[at]] + 1;
      var slot = (key * 2654435761u) % slots;
      loop {
        let claim = atomicCompareExchangeWeak(&keys[table + slot], 0u, key);
        if (claim.exchanged || claim.old_value == key) { break; }
        // An exchange may fail for no reason, and then the same slot is tried again.
        if (claim.old_value != 0) { slot = (slot + 1) % slots; }
      }
      atomicAdd(&tallies[table + slot], votesAt(at));
    }
    storageBarrier();
    var best = vec2u(NONE, 0);
    for (var slot = table + lane; slot < table + slots; slot += LANES) {
      best = add(best, vec2u(atomicLoad(&keys[slot]) - 1, atomicLoad(&tallies[slot])));
    }
    let winner = acrossLanes(lane, best);
    if (lane == 0) { out[row] = winner.x; }`);
  return {
    short: shader(buffers, declarations, short),
    hubs: shader(buffers, declarations + acrossLanes('vec2u'), hubs),
  };
}
