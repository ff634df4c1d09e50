import { finish, type Task } from '../../algebra/index.ts';
import type { Graph } from '../../core/index.ts';
import { type Contents, Mirror } from '../mirror.ts';
import type { Area } from './area.ts';
import { type Placed, Places, spotOf } from './places.ts';

/** A node's point, `ANYWHERE`, or anything else if it has none. It may throw if the position is not valid. */
export type Locate = (graph: Graph, id: number) => unknown;

/** Fewer nodes than this are scanned. */
const FEW_NODES = 64;
const READS_PER_PAUSE = 2048;
/** Indexing more nodes than this waits for memory, and takes up to four times as long for each. */
const CACHED_NODES = 16_384;
const UNCACHED_COST = 4;

/**
 * The positions of the nodes of one label. It catches up only as fast as look-ups pay for it, so
 * nodes that move far more often than they are looked for cost little more than a scan.
 */
export class SpatialIndex {
  /** The nodes read or looked at so far. */
  work = 0;
  /** The radius at which the last search for nearest nodes ended, and the next may start. */
  reach = 1;
  readonly #places = new Places();
  readonly #mirror: Mirror<Contents>;
  /** Set only while catching up, since it holds on to the query that it belongs to. */
  #locate: Locate | undefined;
  /** What the scans since the last catching up have cost, in nodes that could have been read. */
  #credit = 0;

  constructor(private readonly tag: number) {
    const places = this.#places;
    const contents: Contents = {
      readsPerPause: READS_PER_PAUSE,
      ids: () => places.ids(),
      has: (id) => places.has(id),
      put: (graph, id) => {
        const spot = spotOf(() => this.#locate?.(graph, id));
        places.move(id, spot);
        this.work++;
      },
      delete: (id) => places.move(id, undefined),
    };
    this.#mirror = new Mirror(contents, 'node', tag);
  }

  /**
   * Catches up with the graph, and says whether {@link within} can answer until the caller next
   * pauses. `scanCost` is what a scan spends on a node, as a share of what indexing it does.
   */
  *prepare(graph: Graph, locate: Locate, scanCost: number): Task<boolean> {
    const mirror = this.#mirror;
    const size = graph.nodes.count(this.tag);
    if (size < FEW_NODES) return false;
    this.#credit += scanCost * Math.max(size / UNCACHED_COST, Math.min(size, CACHED_NODES));
    if (this.#credit < mirror.lag(graph)) return false;
    this.#credit = 0;
    const pinned = graph.pin();
    mirror.aim(pinned);
    while (mirror.stale.size > 0) {
      this.#locate = locate;
      finish(mirror.refresh(READS_PER_PAUSE));
      this.#locate = undefined;
      if (mirror.stale.size > 0) yield;
      // Another query has turned to another moment. The two could undo each other's work for ever.
      if (!mirror.isAimedAt(pinned)) return false;
    }
    return true;
  }

  /** In ascending order, all nodes of the graph just prepared that lie in the areas, and perhaps more. */
  within(areas: readonly Area[]): number[] {
    const found: Placed[] = [];
    this.work += this.#places.search(areas, found);
    const ids = found.map(({ id }) => id).sort((a, b) => a - b);
    return ids.filter((id, at) => at === 0 || id !== ids[at - 1]);
  }
}
