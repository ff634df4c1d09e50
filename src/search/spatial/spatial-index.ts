import { finish } from '../../algebra/index.ts';
import type { Graph } from '../../core/index.ts';
import { type Contents, Mirror } from '../mirror.ts';
import type { Area } from './area.ts';
import { type Placed, Places, spotOf } from './places.ts';

/** A node's point, `ANYWHERE`, or anything else if it has none. It may throw if the position is not valid. */
export type Locate = (graph: Graph, id: number) => unknown;

/** Fewer nodes than this are scanned. */
const FEW_NODES = 64;
/** A look-up cannot pause, so this bounds how long it holds the thread. */
const MAX_READS = 16_384;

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
      readsPerPause: MAX_READS,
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
   * Catches up with the graph, or part of the way, and says whether {@link within} is now better
   * than a scan. `scanCost` is what a scan spends on a node, as a share of what indexing it does.
   */
  prepare(graph: Graph, locate: Locate, scanCost: number): boolean {
    const mirror = this.#mirror;
    const size = graph.nodes.count(this.tag);
    if (size < FEW_NODES) return false;
    this.#credit += size * scanCost;
    if (this.#credit < mirror.lag(graph)) return false;
    this.#credit = 0;
    mirror.aim(graph.pin());
    if (mirror.stale.size === 0) return true;
    this.#locate = locate;
    finish(mirror.refresh(MAX_READS));
    this.#locate = undefined;
    return mirror.stale.size < size / 4;
  }

  /** In ascending order, all nodes of the graph just prepared that lie in the areas, and perhaps more. */
  within(graph: Graph, areas: readonly Area[]): number[] {
    const mirror = this.#mirror;
    const ids = [...mirror.stale].filter((id) => mirror.covers(graph, id));
    const found: Placed[] = [];
    this.work += this.#places.search(areas, found);
    for (const { id } of found) if (!mirror.stale.has(id)) ids.push(id);
    return ids.sort((a, b) => a - b).filter((id, at) => at === 0 || id !== ids[at - 1]);
  }
}
