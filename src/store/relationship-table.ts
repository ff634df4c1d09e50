import { ANY_TAG, type Direction, type Names } from '../core/index.ts';
import { NO_IDS } from './hash-index.ts';
import type { Journal } from './journal.ts';
import type { Links, NodeTable } from './node-table.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from './page.ts';
import { Queue } from './queue.ts';
import { Table } from './table.ts';

/** A relationship's two nodes, and its place in each one's list, so that deleting it takes no search. */
const Field = { start: 0, end: 1, outPlace: 2, inPlace: 3 } as const;
const FIELDS = 4;
/** Lists up to this long are scanned. */
const HUB_DEGREE = 64;

/** Adds the wanted relationships that a node has lost since `offset`. */
function withRetired(
  present: readonly number[],
  links: Links,
  offset: number,
  wanted: (id: number) => boolean,
): readonly number[] {
  if (links.retired === undefined || links.changed < offset) return present;
  const retired = links.retired.newestWhile((each) => each.offset >= offset);
  return [...new Set([...present, ...retired.map(({ id }) => id).filter(wanted)])];
}

export class RelationshipTable extends Table<Int32Array> {
  constructor(
    names: Names,
    journal: Journal,
    private readonly nodes: NodeTable,
  ) {
    super('relationship', names, journal);
  }

  start(id: number): number {
    return this.#get(id, Field.start);
  }

  end(id: number): number {
    return this.#get(id, Field.end);
  }

  /** Before the relationship is given a state. */
  connect(id: number, start: number, end: number): void {
    this.#set(id, Field.start, start);
    this.#set(id, Field.end, end);
  }

  of(node: number, direction: Direction, type: number, offset: number): readonly number[] {
    const links = this.nodes.links(node);
    if (links === undefined) return NO_IDS;
    const present = direction === 'out' ? links.out : links.in;
    if (type === ANY_TAG && links.changed < offset) return present.slice();
    const side = direction === 'out' ? Field.start : Field.end;
    const candidates = withRetired(present, links, offset, (id) => this.#get(id, side) === node);
    return this.#having(candidates, type, offset);
  }

  between(start: number, end: number, type: number, offset: number): readonly number[] {
    const from = this.nodes.links(start);
    if (from === undefined) return NO_IDS;
    const present = this.#presentBetween(from, end);
    if (from.retired === undefined || from.changed < offset)
      return this.#having(present, type, offset);
    const to = this.nodes.links(end);
    if (to?.retired === undefined) return this.#having(present, type, offset);
    const fewerRetired = from.retired.size <= to.retired.size ? from : to;
    const joins = (id: number) => this.end(id) === end && this.start(id) === start;
    return this.#having(withRetired(present, fewerRetired, offset, joins), type, offset);
  }

  #presentBetween(from: Links, end: number): readonly number[] {
    const { out, outEnds } = from;
    if (outEnds.length > HUB_DEGREE) return this.#byEnd(from).get(end) ?? NO_IDS;
    let ids: number[] | undefined;
    for (let at = 0; at < outEnds.length; at++) {
      if (outEnds[at] !== end) continue;
      ids ??= [];
      ids.push(out[at]);
    }
    return ids ?? NO_IDS;
  }

  /** The candidates that existed at `offset` with the type. */
  #having(candidates: readonly number[], type: number, offset: number): readonly number[] {
    if (candidates.length === 0) return NO_IDS;
    const ids: number[] = [];
    for (const id of candidates) if (this.matches(this.state(id, offset), type)) ids.push(id);
    return ids;
  }

  #byEnd(links: Links): Map<number, number[]> {
    if (links.byEnd === undefined) {
      links.byEnd = new Map();
      for (const id of links.out) this.#addByEnd(links.byEnd, id);
    }
    return links.byEnd;
  }

  #addByEnd(byEnd: Map<number, number[]>, id: number): void {
    const parallel = byEnd.get(this.end(id));
    if (parallel) parallel.push(id);
    else byEnd.set(this.end(id), [id]);
  }

  protected createExtra(): Int32Array {
    return new Int32Array(PAGE_SIZE * FIELDS);
  }

  protected existenceChanged(id: number, exists: boolean, offset: number): void {
    const from = this.nodes.ensureLinks(this.start(id));
    const to = this.nodes.ensureLinks(this.end(id));
    from.changed = offset;
    to.changed = offset;
    if (exists) {
      this.#set(id, Field.outPlace, from.out.push(id) - 1);
      from.outEnds.push(this.end(id));
      this.#set(id, Field.inPlace, to.in.push(id) - 1);
      if (from.byEnd) this.#addByEnd(from.byEnd, id);
      return;
    }
    from.outEnds[this.#get(id, Field.outPlace)] = from.outEnds[from.outEnds.length - 1];
    from.outEnds.pop();
    this.#unlist(from.out, id, Field.outPlace);
    this.#unlist(to.in, id, Field.inPlace);
    const parallel = from.byEnd?.get(this.end(id));
    parallel?.splice(parallel.indexOf(id), 1);
    if (parallel?.length === 0) from.byEnd?.delete(this.end(id));
    for (const links of [from, to]) {
      links.retired ??= new Queue();
      links.retired.push({ id, offset });
    }
  }

  protected deletionExpired(id: number): void {
    for (const node of [this.start(id), this.end(id)]) {
      this.nodes.links(node)?.retired?.takeWhile(({ offset }) => offset < this.journal.start);
    }
  }

  #unlist(list: number[], id: number, placeField: number): void {
    const moved = list.pop() as number;
    if (moved === id) return;
    const place = this.#get(id, placeField);
    list[place] = moved;
    this.#set(moved, placeField, place);
  }

  #get(id: number, field: number): number {
    return this.pages[id >> PAGE_BITS]?.extra[(id & PAGE_MASK) * FIELDS + field] ?? -1;
  }

  #set(id: number, field: number, value: number): void {
    this.page(id).extra[(id & PAGE_MASK) * FIELDS + field] = value;
  }
}
