import {
  Catalog,
  type ElementKind,
  type Names,
  OrreryError,
  type ValueMap,
} from '../core/index.ts';
import { BELIEF_SLOTS, createNames } from './belief.ts';
import { BELIEF_CELL, Journal, STATE_CELL, type Visitor } from './journal.ts';
import { NodeTable } from './node-table.ts';
import { EXISTS, idSpaceOf, PINNED, TAGS_SHIFT } from './page.ts';
import { RelationshipTable } from './relationship-table.ts';
import { PRESENT, type Table } from './table.ts';
import { type Moment, Timeline } from './timeline.ts';
import { Transaction } from './transaction.ts';
import { View } from './view.ts';

const CACHED_VIEWS = 8;

/** The versioned graph: the present in two tables, and the recent past in their journal. */
export class Store {
  readonly journal = new Journal();
  readonly nodes: NodeTable;
  readonly relationships: RelationshipTable;
  /** The present. */
  readonly graph: View;
  seq = 0;
  clockUs = Number.NEGATIVE_INFINITY;
  catalog = new Catalog();
  #timeline = new Timeline(0);
  readonly #views = new Map<number, View>();

  /** Supplies a seq that has left memory, to the views that still need it. */
  rebuild: (seq: number) => View = (seq) => {
    throw new OrreryError('SEQ_OUT_OF_RANGE', `Seq ${seq} is no longer in memory`);
  };

  constructor(readonly names: Names = createNames()) {
    this.nodes = new NodeTable('node', names, this.journal);
    this.relationships = new RelationshipTable(names, this.journal, this.nodes);
    this.graph = new View(this);
    this.startAt(0);
  }

  get historyBytes(): number {
    return this.journal.bytes + this.#timeline.bytes;
  }

  table(kind: ElementKind): Table {
    return kind === 'node' ? this.nodes : this.relationships;
  }

  now(): Moment {
    return {
      seq: this.seq,
      offset: this.journal.end,
      clockUs: this.clockUs,
      catalog: this.catalog,
    };
  }

  /** Declares what has been loaded to be the graph after `seq`, with no history before it. */
  startAt(seq: number): void {
    this.seq = seq;
    this.#views.clear();
    this.#timeline = new Timeline(seq);
    this.#timeline.push(this.journal.end, this.clockUs, this.catalog);
  }

  /** Gives the next seq to all that was written since the last. */
  advance(): void {
    this.seq++;
    this.#timeline.push(this.journal.end, this.clockUs, this.catalog);
  }

  /** The graph after a seq, if memory holds it. */
  at(seq: number): View | undefined {
    const moment = this.#timeline.at(seq);
    if (moment === undefined || moment.offset < this.journal.start) return undefined;
    let view = this.#views.get(seq);
    if (view === undefined) {
      if (this.#views.size >= CACHED_VIEWS) this.#views.clear();
      view = new View(this, moment);
      this.#views.set(seq, view);
    }
    return view;
  }

  /** The seqs after `from`, up to `to`, with a write that passes. Memory must hold both. */
  seqsWriting(from: number, to: number, passes: Visitor<boolean>): number[] {
    const offsetOf = (seq: number) => (this.#timeline.at(seq) as Moment).offset;
    const seqs: number[] = [];
    let low = from;
    this.journal.forEach(offsetOf(from), offsetOf(to), (kind, id, cell, entry) => {
      if (!passes(kind, id, cell, entry) || entry < offsetOf(low)) return;
      for (let high = to; low < high; ) {
        const middle = Math.floor((low + high) / 2);
        if (offsetOf(middle) > entry) high = middle;
        else low = middle + 1;
      }
      seqs.push(low);
    });
    return seqs;
  }

  begin(): Transaction {
    return new Transaction(this);
  }

  /** Brings an element into being under an unused id; a relationship also takes its two nodes. */
  create(
    kind: ElementKind,
    id: number,
    tags: readonly string[],
    properties: ValueMap,
    ends?: readonly [start: number, end: number],
  ): number {
    const table = this.table(kind);
    table.allocate(id);
    if (ends) this.relationships.connect(id, ends[0], ends[1]);
    for (const [key, value] of properties) table.setCell(id, this.names.keys.intern(key), value);
    const flags = idSpaceOf(id) === 'written' ? EXISTS | PINNED : EXISTS;
    table.setState(id, (table.tagSets.of(tags).id << TAGS_SHIFT) | flags);
    return id;
  }

  /**
   * Returns to an earlier moment by writing the old values again. The journal only ever grows, so
   * whoever pinned the graph in between sees the rollback as further changes.
   */
  revert(moment: Moment): void {
    const { journal } = this;
    const entries: { table: Table; id: number; cell: number; entry: number }[] = [];
    journal.forEach(moment.offset, journal.end, (kind, id, cell, entry) => {
      entries.push({ table: this.table(kind), id, cell, entry });
    });
    for (const { table, id, cell, entry } of entries.reverse()) {
      if (cell === BELIEF_CELL) {
        const at = journal.beliefIndex(entry);
        table.setBelief(id, journal.beliefRow(entry).subarray(at, at + BELIEF_SLOTS));
      } else if (cell === STATE_CELL) {
        // An element that never was keeps its tags, like any other deleted one.
        table.setState(id, (journal.value(entry) as number) || table.state(id, PRESENT) & ~EXISTS);
      } else {
        table.setCell(id, cell, journal.value(entry));
      }
    }
    this.catalog = moment.catalog;
  }

  /** Forgets the oldest history until it fits the budget, but none from `keepFrom` on. */
  trim(budgetBytes: number, keepFrom = PRESENT): void {
    const { journal } = this;
    const { start } = journal;
    while (
      this.historyBytes > budgetBytes &&
      (this.#timeline.dropOldest(journal.start) ||
        journal.dropOldest(keepFrom) ||
        this.#timeline.dropOldest(keepFrom))
    );
    if (journal.start === start) return;
    this.relationships.buryExpired();
    this.nodes.buryExpired();
  }
}
