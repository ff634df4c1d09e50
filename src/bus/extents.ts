import { partitionPoint } from './sequence-set.ts';

/** How far apart a topic's lines may lie in the journal and still be fetched by one read. */
const EXTENT_BYTES = 32 * 1024;

/** A stretch of the journal that holds the events `first..last` of a topic, among other lines. */
export interface Extent {
  readonly first: number;
  last: number;
  lastMs: number;
  readonly start: number;
  end: number;
  /** The size of the topic's own lines. */
  bytes: number;
}

/** Where a topic's events lie in the journal. This sparse index is all that a backlog costs in memory. */
export class Extents {
  #list: Extent[] = [];
  /** Extents before this index have been dropped. They leave the list in bulk. */
  #oldest = 0;
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  get oldest(): Extent | undefined {
    return this.#list[this.#oldest];
  }

  all(): Extent[] {
    return this.#list.slice(this.#oldest);
  }

  /** Adds one line. It joins the last extent if that is near, and starts at or after `barrier`. */
  add(line: Extent, barrier = 0): void {
    const last = this.#list.length > this.#oldest ? this.#list.at(-1) : undefined;
    this.#bytes += line.bytes;
    if (last && last.start >= barrier && line.end - last.start <= EXTENT_BYTES) {
      last.last = line.last;
      last.lastMs = line.lastMs;
      last.end = line.end;
      last.bytes += line.bytes;
    } else {
      this.#list.push(line);
    }
  }

  holding(sequence: number): Extent | undefined {
    return this.#list[partitionPoint(this.#list, (extent) => extent.last < sequence)];
  }

  dropBefore(sequence: number): void {
    for (let extent = this.oldest; extent && extent.last < sequence; extent = this.oldest) {
      this.#bytes -= extent.bytes;
      this.#oldest++;
    }
    if (this.#oldest * 2 > this.#list.length) {
      this.#list = this.all();
      this.#oldest = 0;
    }
  }
}
