import type { Catalog } from '../core/index.ts';

/** All that it takes to read the graph as it once was. */
export interface Moment {
  readonly seq: number;
  readonly offset: number;
  readonly clockUs: number;
  readonly catalog: Catalog;
}

const PAGE_SEQS = 1024;
const PAGE_BYTES = PAGE_SEQS * 16;

/** The moment after each recent seq, in 16 bytes. */
export class Timeline {
  /** Pairs of journal offset and clock. */
  readonly #pages: Float64Array[] = [];
  readonly #catalogs: { seq: number; catalog: Catalog }[] = [];
  #first: number;
  #count = 0;

  constructor(firstSeq: number) {
    this.#first = firstSeq;
  }

  get bytes(): number {
    return this.#pages.length * PAGE_BYTES;
  }

  /** Records the moment after the next seq. */
  push(offset: number, clockUs: number, catalog: Catalog): void {
    const within = this.#count % PAGE_SEQS;
    if (within === 0) this.#pages.push(new Float64Array(PAGE_SEQS * 2));
    const page = this.#pages[this.#pages.length - 1];
    page[within * 2] = offset;
    page[within * 2 + 1] = clockUs;
    if (this.#catalogs[this.#catalogs.length - 1]?.catalog !== catalog) {
      this.#catalogs.push({ seq: this.#first + this.#count, catalog });
    }
    this.#count++;
  }

  at(seq: number): Moment | undefined {
    const index = seq - this.#first;
    if (index < 0 || index >= this.#count) return undefined;
    const page = this.#pages[Math.floor(index / PAGE_SEQS)];
    const at = (index % PAGE_SEQS) * 2;
    const { catalog } = this.#catalogs.findLast((each) => each.seq <= seq) ?? this.#catalogs[0];
    return { seq, offset: page[at], clockUs: page[at + 1], catalog };
  }

  /** Drops the oldest page if it is full and all its moments lie before `offset`. */
  dropOldest(offset: number): boolean {
    if (this.#pages.length < 2 || this.#pages[0][PAGE_SEQS * 2 - 2] >= offset) return false;
    this.#pages.shift();
    this.#first += PAGE_SEQS;
    this.#count -= PAGE_SEQS;
    while (this.#catalogs.length > 1 && this.#catalogs[1].seq <= this.#first)
      this.#catalogs.shift();
    return true;
  }
}
