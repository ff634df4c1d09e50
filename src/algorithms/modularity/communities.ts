import type { Matrix, Task } from '../../algebra/index.ts';
import { range, seededRandom } from '../random.ts';
import { moveNodes, refine, type Search } from './moves.ts';
import { Network } from './network.ts';

export interface CommunityOptions {
  readonly method: 'louvain' | 'leiden';
  readonly resolution: number;
  readonly seed: number;
}

export interface Communities {
  /** The least node of each node's community. */
  readonly communities: Int32Array;
  readonly modularity: number;
}

/** A pass after the second gains little, so a large graph gets only as many as this many entries allow. */
const PASS_BUDGET = 2_000_000;
const MIN_PASSES = 2;
const MAX_PASSES = 10;
const LEAST_PROGRESS = 1e-5;
/** Luck matters most on small graphs, where trying again is cheap: this many entries in all. */
const RESTART_BUDGET = 200_000;
const MAX_STARTS = 16;

/** Communities of high modularity in a symmetric matrix whose weights are not negative. */
export function* findCommunities(a: Matrix, options: CommunityOptions): Task<Communities> {
  const { method, resolution } = options;
  const network = a.cached(Network.of);
  const search = { resolution, random: seededRandom(options.seed) };
  const scored = (communities: Int32Array) => ({
    communities,
    modularity: network.modularity(communities, resolution),
  });
  const alone = scored(range(a.rows));
  if (network.total === 0) return alone;

  let best = alone;
  const affordable = (budget: number) => Math.ceil(budget / (a.rows + a.count));
  const starts = Math.min(MAX_STARTS, affordable(RESTART_BUDGET));
  const passes = Math.min(MAX_PASSES, Math.max(MIN_PASSES, affordable(PASS_BUDGET)));
  for (let start = 0; start < starts; start++) {
    let found = alone;
    for (let pass = 0; pass < passes; pass++) {
      const before = found.modularity;
      found = scored(yield* climb(network, found.communities, method, search));
      if (found.modularity - before < LEAST_PROGRESS) break;
    }
    if (found.modularity > best.modularity) best = found;
  }
  return best;
}

/** Moves nodes, then groups of them as single nodes, and so on until nothing merges. */
function* climb(
  finest: Network,
  start: Int32Array,
  method: CommunityOptions['method'],
  search: Search,
): Task<Int32Array> {
  let network = finest;
  let communities: Int32Array = start.slice();
  let homes = range(finest.size);
  for (;;) {
    yield* moveNodes(network, communities, search);
    const parts = method === 'leiden' ? yield* refine(network, communities, search) : communities;
    const [groups, count] = numbered(parts);
    // Groups are connected under Leiden, whereas a community that none of them could fill may not be.
    if (count === network.size) return namedByLeast(homes);
    const inherited = new Int32Array(count);
    for (let node = 0; node < network.size; node++) inherited[groups[node]] = communities[node];
    homes = homes.map((home) => groups[home]);
    network = yield* network.merged(groups, count);
    [communities] = numbered(inherited, communities.length);
  }
}

/** Numbers groups from 0, and counts them. */
function numbered(groups: Int32Array, bound = groups.length): [Int32Array, number] {
  const numbers = new Int32Array(bound).fill(-1);
  let count = 0;
  for (const group of groups) if (numbers[group] < 0) numbers[group] = count++;
  return [groups.map((group) => numbers[group]), count];
}

function namedByLeast(groups: Int32Array): Int32Array {
  const least = new Int32Array(groups.length);
  for (let node = groups.length - 1; node >= 0; node--) least[groups[node]] = node;
  return groups.map((group) => least[group]);
}
