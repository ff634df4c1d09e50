/**
 * A hierarchical navigable small world (HNSW, after Malkov and Yashunin). Every row is linked to
 * some near ones, and ever fewer rows are linked again on each higher layer. A search walks down the
 * layers, always towards its query. Rows are linked in order, and never unlinked.
 */
import { Pace, type Task } from '../../algebra/index.ts';
import { Heap } from '../../core/index.ts';
import { PROBE } from './space.ts';
import type { VectorTable } from './vector-table.ts';

/** The links that a new row makes on each layer. Links back to it may bring that to `MAX_LINKS`. */
const NEW_LINKS = 16;
const MAX_LINKS = 32;
/** A list of links begins with its length. */
const LIST_LENGTH = MAX_LINKS + 1;
/** How many near rows a new one chooses its links from. */
const LINKING_BREADTH = 64;
/** Walks are numbered in 16 bits, which keeps the record of visits in cache. */
const MAX_WALKS = 0xffff;

interface Near {
  readonly row: number;
  readonly distance: number;
}

/** One row in 16 reaches each next layer. A hash in place of chance makes searches repeatable. */
function topLayerOf(row: number): number {
  const mixed = Math.imul(row + 1, 0x9e3779b1);
  return Math.clz32(Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b)) >> 2;
}

function startOf(row: number, layer: number): number {
  return (layer === 0 ? row : layer - 1) * LIST_LENGTH;
}

export class SmallWorld {
  /** The rows below this are in the graph. */
  linked = 0;
  /** Distances taken so far. */
  measured = 0;
  /** The lists of the lowest layer, end to end. */
  #ground = new Int32Array(0);
  /** For the rows that reach higher, their lists from layer 1 up. */
  readonly #upper = new Map<number, Int32Array>();
  #entry = 0;
  /** The number of the last walk that came to each row. */
  #visits = new Uint16Array(0);
  #walks = 0;

  constructor(private readonly table: VectorTable) {}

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
    this.table.space.probe.set(query);
    const near = this.#walk(PROBE, this.#descend(PROBE, 0), 0, breadth, accept, most);
    return this.measured > most ? undefined : near.map(({ row }) => row);
  }

  #listsOf(row: number, layer: number): Int32Array {
    return layer === 0 ? this.#ground : (this.#upper.get(row) as Int32Array);
  }

  #links(row: number, layer: number): Int32Array {
    const start = startOf(row, layer);
    return this.#listsOf(row, layer).subarray(start, start + LIST_LENGTH);
  }

  #between(one: number, other: number): number {
    this.measured++;
    return this.table.space.distance(one, other);
  }

  /** Where to start on a layer. Several starts make it less likely that all lie in a wrong cluster. */
  #descend(query: number, layer: number): Near[] {
    let near = [{ row: this.#entry, distance: this.#between(query, this.#entry) }];
    for (let above = topLayerOf(this.#entry); above > layer; above--) {
      near = this.#walk(query, near, above, NEW_LINKS / 2);
    }
    return near;
  }

  /** Best first, until no open row is nearer than the farthest of the `breadth` best. */
  #walk(
    query: number,
    starts: readonly Near[],
    layer: number,
    breadth: number,
    accept?: (row: number) => boolean,
    mostMeasured = Number.POSITIVE_INFINITY,
  ): Near[] {
    const visits = this.#visits;
    if (this.#walks === MAX_WALKS) visits.fill(0);
    const walk = (this.#walks % MAX_WALKS) + 1;
    this.#walks = walk;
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
      const from = open.pop();
      const links = this.#listsOf(from, layer);
      const start = startOf(from, layer);
      for (let at = start + links[start]; at > start; at--) {
        const row = links[at];
        if (visits[row] === walk) continue;
        visits[row] = walk;
        const distance = this.#between(query, row);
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
      this.#visits = new Uint16Array(this.table.live.length);
      this.#ground = new Int32Array(this.#visits.length * LIST_LENGTH);
      this.#ground.set(ground);
    }
    const top = topLayerOf(row);
    if (top > 0) this.#upper.set(row, new Int32Array(top * LIST_LENGTH));
    if (row === 0) return;
    let near = this.#descend(row, top);
    for (let layer = Math.min(top, topLayerOf(this.#entry)); layer >= 0; layer--) {
      near = this.#walk(row, near, layer, LINKING_BREADTH);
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
