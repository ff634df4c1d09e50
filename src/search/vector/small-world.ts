/**
 * A hierarchical navigable small world (HNSW, after Malkov and Yashunin). Every row is linked to
 * some near ones, and ever fewer rows are linked again on each higher layer. A search walks down the
 * layers, always towards its query. Rows are linked in order, and never unlinked.
 */
import { type Metric, Pace, type Task } from '../../algebra/index.ts';
import { Heap } from '../../core/index.ts';
import { type Distance, negatedDot, squaredDistance } from './distance.ts';
import type { VectorTable } from './vector-table.ts';

/** The links that a new row makes on each layer. Links back to it may bring that to `MAX_LINKS`. */
const NEW_LINKS = 16;
const MAX_LINKS = 32;
/** A list of links begins with its length. */
const LIST_LENGTH = MAX_LINKS + 1;
/** How many near rows a new one chooses its links from. */
const LINKING_BREADTH = 64;

interface Near {
  readonly row: number;
  readonly distance: number;
}

/** One row in 16 reaches each next layer. A hash in place of chance makes searches repeatable. */
function topLayerOf(row: number): number {
  const mixed = Math.imul(row + 1, 0x9e3779b1);
  return Math.clz32(Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b)) >> 2;
}

export class SmallWorld {
  /** The rows below this are in the graph. */
  linked = 0;
  /** Distances taken so far. */
  measured = 0;
  readonly #distance: Distance;
  /** The lists of the lowest layer, end to end. */
  #ground = new Int32Array(0);
  /** For the rows that reach higher, their lists from layer 1 up. */
  readonly #upper = new Map<number, Int32Array>();
  #entry = 0;
  /** The number of the last walk that came to each row. */
  #visits = new Float64Array(0);
  #walks = 0;

  constructor(
    private readonly table: VectorTable,
    similarity: Metric,
  ) {
    // Rows for the cosine have length 1, where it orders them as the distance does.
    this.#distance = similarity === 'dotProduct' ? negatedDot : squaredDistance;
  }

  /** Links further rows, until all are or it has taken `distances` distances. */
  *grow(distances = Number.POSITIVE_INFINITY): Task<void> {
    const pace = new Pace();
    for (let left = distances; left > 0 && this.linked < this.table.length; ) {
      const before = this.measured;
      this.#link(this.linked);
      this.linked++;
      left -= this.measured - before;
      if (pace.due((this.measured - before) * this.table.dimensions)) yield;
    }
  }

  /**
   * Up to `breadth` accepted rows near the query, nearest first. Undefined if it takes more than
   * `distances` distances, as when few rows are accepted.
   */
  search(
    query: Float32Array,
    breadth: number,
    distances: number,
    accept: (row: number) => boolean,
  ) {
    if (this.linked === 0) return [];
    const most = this.measured + distances;
    const near = this.#walk(query, this.#descend(query, 0), 0, breadth, accept, most);
    return this.measured > most ? undefined : near.map(({ row }) => row);
  }

  #links(row: number, layer: number): Int32Array {
    const lists = layer === 0 ? this.#ground : (this.#upper.get(row) as Int32Array);
    const start = (layer === 0 ? row : layer - 1) * LIST_LENGTH;
    return lists.subarray(start, start + LIST_LENGTH);
  }

  #measure(vectors: Float32Array, start: number, row: number): number {
    const { values, dimensions } = this.table;
    this.measured++;
    return this.#distance(vectors, start, values, row * dimensions, dimensions);
  }

  #between(one: number, other: number): number {
    return this.#measure(this.table.values, one * this.table.dimensions, other);
  }

  /** Where to start on a layer. Several starts make it less likely that all lie in a wrong cluster. */
  #descend(query: Float32Array, layer: number): Near[] {
    let near = [{ row: this.#entry, distance: this.#measure(query, 0, this.#entry) }];
    for (let above = topLayerOf(this.#entry); above > layer; above--) {
      near = this.#walk(query, near, above, NEW_LINKS / 2);
    }
    return near;
  }

  /** Best first, until no open row is nearer than the farthest of the `breadth` best. */
  #walk(
    query: Float32Array,
    starts: readonly Near[],
    layer: number,
    breadth: number,
    accept?: (row: number) => boolean,
    mostMeasured = Number.POSITIVE_INFINITY,
  ): Near[] {
    const visits = this.#visits;
    const walk = ++this.#walks;
    const open = new Heap<number>();
    const farthestFirst = new Heap<number>();
    let bar = Number.POSITIVE_INFINITY;
    const offer = (row: number, distance: number) => {
      open.push(distance, row);
      if (accept && !accept(row)) return;
      farthestFirst.push(-distance, row);
      if (farthestFirst.size > breadth) farthestFirst.pop();
      if (farthestFirst.size === breadth) bar = -farthestFirst.least;
    };
    for (const { row, distance } of starts) {
      visits[row] = walk;
      offer(row, distance);
    }
    while (open.size > 0 && open.least <= bar && this.measured <= mostMeasured) {
      const links = this.#links(open.pop(), layer);
      for (let at = 1; at <= links[0]; at++) {
        const row = links[at];
        if (visits[row] === walk) continue;
        visits[row] = walk;
        const distance = this.#measure(query, 0, row);
        if (distance < bar) offer(row, distance);
      }
    }
    const near: Near[] = [];
    while (farthestFirst.size > 0) {
      near.push({ distance: -farthestFirst.least, row: farthestFirst.pop() });
    }
    return near.reverse();
  }

  #link(row: number): void {
    if (row === this.#visits.length) {
      const ground = this.#ground;
      this.#visits = new Float64Array(this.table.live.length);
      this.#ground = new Int32Array(this.#visits.length * LIST_LENGTH);
      this.#ground.set(ground);
    }
    const top = topLayerOf(row);
    if (top > 0) this.#upper.set(row, new Int32Array(top * LIST_LENGTH));
    if (row === 0) return;
    const vector = this.table.row(row);
    let near = this.#descend(vector, top);
    for (let layer = Math.min(top, topLayerOf(this.#entry)); layer >= 0; layer--) {
      near = this.#walk(vector, near, layer, LINKING_BREADTH);
      const links = this.#links(row, layer);
      this.#choose(links, near, NEW_LINKS);
      for (let at = 1; at <= links[0]; at++) this.#linkBack(links[at], row, layer);
    }
    if (top > topLayerOf(this.#entry)) this.#entry = row;
  }

  #linkBack(from: number, to: number, layer: number): void {
    const links = this.#links(from, layer);
    if (links[0] < MAX_LINKS) {
      links[++links[0]] = to;
      return;
    }
    const near = [...links.subarray(1), to]
      .map((row) => ({ row, distance: this.#between(from, row) }))
      .sort((a, b) => a.distance - b.distance);
    // The room left over spares choosing again at each of the next few links.
    this.#choose(links, near, MAX_LINKS - 4);
  }

  /** Passes over a row that is nearer to one already chosen, or its copy, so links point all ways. */
  #choose(links: Int32Array, nearestFirst: readonly Near[], most: number): void {
    let count = 0;
    for (const { row, distance } of nearestFirst) {
      let shadowed = false;
      for (let at = 1; at <= count && !shadowed; at++) {
        const apart = this.#between(row, links[at]);
        shadowed = apart < distance || (apart === 0 && distance >= 0);
      }
      if (!shadowed) links[++count] = row;
      if (count === most) break;
    }
    links[0] = count;
  }
}
