import { Catalog, decodeValue, type ElementKind } from '../core/index.ts';
import { readProperties } from '../log/index.ts';
import { CLAIM, CLAIM_SLOTS, Field, NO_ELEMENT } from '../projector/index.ts';
import { BELIEF, BELIEF_SLOTS, PINNED, PRESENT, pack } from '../store/index.ts';
import type { ElementImage, ImageHead, ImagePart, RowsImage, SubjectImage } from './image.ts';
import type { State } from './state.ts';

export interface Renumbering {
  element(kind: ElementKind, id: number): number;
  /** The seq to credit every claim to. */
  readonly seq?: number;
}

/** Loads an image into a state that has no elements or subjects. */
export class ImageLoader {
  readonly #sources: readonly number[];
  readonly #streams: readonly number[];
  readonly #belief = new Float64Array(BELIEF_SLOTS);

  constructor(
    private readonly state: State,
    head: ImageHead,
    private readonly renumbering: Renumbering = { element: (_, id) => id },
  ) {
    const { store, projector } = state;
    const { tags, sources } = store.names;
    store.clockUs = head.clockUs ?? Number.NEGATIVE_INFINITY;
    store.catalog = new Catalog(head.catalog);
    projector.followCatalog();
    for (const label of head.labels) store.nodes.membership.remember(tags.intern(label));
    for (const type of head.types) store.relationships.membership.remember(tags.intern(type));
    this.#sources = head.sources.map((name) => sources.intern(name));
    this.#streams = head.streams.map((name) => projector.streams.intern(name));
  }

  load(part: ImagePart): void {
    for (const node of part.nodes ?? []) this.#element('node', node);
    for (const each of part.relationships ?? []) this.#element('relationship', each);
    for (const subject of part.subjects ?? []) this.#subject(subject);
  }

  #element(kind: ElementKind, { tags, ends, pinned, belief, ...image }: ElementImage): void {
    const { store } = this.state;
    const { element } = this.renumbering;
    const id = element(kind, image.id);
    const nodes = ends && ([element('node', ends[0]), element('node', ends[1])] as const);
    store.create(kind, id, tags, readProperties(image.properties), nodes);
    const table = store.table(kind);
    table.setState(id, (table.state(id, PRESENT) & ~PINNED) | (pinned ? PINNED : 0));
    if (belief === undefined) return;
    const [mask, rank, count, source] = belief.slice(BELIEF.packed);
    for (let slot = 0; slot < BELIEF.packed; slot++) this.#belief[slot] = belief[slot];
    this.#belief[BELIEF.packed] = pack(mask, rank, count, this.#sources[source]);
    table.setBelief(id, this.#belief);
  }

  #subject(image: SubjectImage): void {
    const { projector, store } = this.state;
    const subject = projector.subjects.ensure(image);
    subject.presence = new Field(this.#rows(image.presence));
    subject.position = image.position ? new Field(this.#rows(image.position)) : subject.presence;
    if (image.retractions) subject.retractions = new Field(this.#rows(image.retractions));
    for (const [key, rows, values] of image.properties ?? []) {
      const field = new Field(this.#rows(rows), values.map(decodeValue));
      subject.properties = (subject.properties ?? new Map()).set(
        store.names.keys.intern(key),
        field,
      );
    }
    if (image.element !== NO_ELEMENT) {
      projector.subjects.bind(subject, this.renumbering.element(subject.kind, image.element));
    }
    projector.watch(subject);
  }

  #rows(image: RowsImage): number[] {
    const rows: number[] = [];
    for (const number of image) rows.push(number ?? Number.NaN);
    for (let at = 0; at < rows.length; at += CLAIM_SLOTS) {
      rows[at + CLAIM.source] = this.#sources[rows[at + CLAIM.source]];
      rows[at + CLAIM.stream] = this.#streams[rows[at + CLAIM.stream]];
      rows[at + CLAIM.seq] = this.renumbering.seq ?? rows[at + CLAIM.seq];
    }
    return rows.slice();
  }
}
