import type { Graph, Value } from '../core/index.ts';
import {
  BELIEF_SLOTS,
  EXISTS,
  idSpaceOf,
  KEY,
  PINNED,
  PRESENT,
  type Store,
} from '../store/index.ts';
import { fuseBelief, fuseProperty } from './fusion.ts';
import { NO_ELEMENT, type Subject } from './subject.ts';
import type { Subjects } from './subjects.ts';

const NO_PROPERTIES = new Map<string, Value>();
const ID_KEY = [KEY.id];

/** Makes the graph say what the claims say: the MERGE step of the projection. */
export class Merger {
  readonly #belief = new Float64Array(BELIEF_SLOTS);
  /** A graph of the same log whose ids to use where possible, so that a query can compare the two. */
  twin: Graph | undefined;

  constructor(
    private readonly store: Store,
    private readonly subjects: Subjects,
  ) {}

  /** Writes a subject's presence and position, and creates or removes its element as they require. */
  mergeBelief(subject: Subject): void {
    const table = subject.ends ? this.store.relationships : this.store.nodes;
    if (subject.isHeld) {
      fuseBelief(subject.presence, subject.position, subject.rules, this.#belief);
      table.setBelief(this.ensureElement(subject), this.#belief);
      return;
    }
    if (subject.element !== NO_ELEMENT && table.believed) {
      table.setBelief(subject.element, this.#belief.fill(0));
    }
    this.reap(subject);
  }

  /** Writes one property of a subject that has an element. */
  mergeProperty(subject: Subject, key: number): void {
    const field = subject.properties?.get(key);
    if (field === undefined) return;
    this.store
      .table(subject.kind)
      .setCell(subject.element, key, fuseProperty(field, subject.rules));
    if (field.isEmpty) subject.properties?.delete(key);
  }

  /** The subject's element: the one it has, else a matching one that Cypher made, else a new one. */
  ensureElement(subject: Subject): number {
    if (subject.element === NO_ELEMENT) this.subjects.bind(subject, this.#adoptOrCreate(subject));
    return subject.element;
  }

  /** Deletes an element that no source holds, Cypher has not pinned and no relationship touches. */
  reap(subject: Subject): void {
    const { element, ends } = subject;
    if (subject.isHeld) return;
    if (element !== NO_ELEMENT) {
      const table = this.store.table(subject.kind);
      const state = table.state(element, PRESENT);
      if (state & PINNED || (ends === null && this.store.nodes.degree(element) > 0)) return;
      table.setState(element, state & ~EXISTS);
      this.subjects.bind(subject, NO_ELEMENT);
    }
    this.subjects.prune(subject);
    for (const end of ends ?? []) this.reap(end);
  }

  #adoptOrCreate(subject: Subject): number {
    const { store } = this;
    const { kind, tag } = subject;
    const [start, end] = subject.ends?.map((each) => this.ensureElement(each)) ?? [];
    const tagId = store.names.tags.intern(tag);
    const matching = (graph: Graph) =>
      kind === 'node'
        ? graph.nodes.find(tagId, ID_KEY, [subject.id])
        : graph.relationships.between(start, end, tagId);

    const free = matching(store.graph).filter((id) => !this.subjects.of(kind, id));
    if (free.length > 0) return free.reduce((a, b) => Math.min(a, b));

    const table = store.table(kind);
    const unused = (id: number) => idSpaceOf(id) === 'observed' && table.state(id, PRESENT) === 0;
    const id = (this.twin && matching(this.twin).find(unused)) ?? table.nextIds.observed;
    return kind === 'node'
      ? store.create(kind, id, [tag], new Map([['id', subject.id]]))
      : store.create(kind, id, [tag], NO_PROPERTIES, [start, end]);
  }
}
