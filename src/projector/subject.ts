import type { ElementKind, Interner, Relation, Rules } from '../core/index.ts';
import { CLAIM, Field } from './field.ts';

/** What names a subject, whatever id its element has. */
export interface SubjectKey {
  readonly label: string;
  readonly id: string;
  readonly relation: Relation | null;
}

/** The claims on a subject. Retractions are kept too, to hide older claims that arrive later. */
export interface Claims {
  /** Each source's newest observation. */
  presence: Field;
  /** Each source's newest that has a position: the very same field, until one comes without. */
  position: Field;
  /** By interned key. */
  properties: Map<number, Field> | null;
  retractions: Field | null;
}

export const NO_ELEMENT = -1;

/** An entity or a relation that sources have spoken of. */
export class Subject implements Claims {
  presence = new Field();
  position = this.presence;
  properties: Map<number, Field> | null = null;
  retractions: Field | null = null;
  /** The id of its node or relationship. */
  element = NO_ELEMENT;
  /** When its oldest claim expires, as last scheduled. */
  dueUs = Number.POSITIVE_INFINITY;
  /** Of an entity: the relations that leave it, by target, and how many touch it. */
  outgoing: Map<Subject, Subject[]> | null = null;
  relationCount = 0;
  /** Set once it has been pruned; its name may stand for another subject by then. */
  forgotten = false;
  /** The entity that was observed after it the last time. */
  successor: Subject | undefined = undefined;

  constructor(
    /** The label or relationship type. */
    readonly tag: string,
    readonly id: string,
    readonly ends: readonly [from: Subject, to: Subject] | null,
    public rules: Rules,
  ) {}

  get kind(): ElementKind {
    return this.ends ? 'relationship' : 'node';
  }

  get key(): SubjectKey {
    if (!this.ends) return { label: this.tag, id: this.id, relation: null };
    const [from, to] = this.ends;
    const relation = { type: this.tag, targetLabel: to.tag, targetId: to.id };
    return { label: from.tag, id: from.id, relation };
  }

  get isHeld(): boolean {
    return !this.presence.isEmpty;
  }

  /** Offers a claim to the presence and, if it has one, the position. Says whether either took it. */
  offer(claim: Float64Array, sources: Interner): boolean {
    const placed = !Number.isNaN(claim[CLAIM.x]);
    if (this.position === this.presence) {
      if (placed) return this.presence.offer(claim, null, sources);
      this.position = this.presence.copy();
    }
    const moved = placed && this.position.offer(claim, null, sources);
    return this.presence.offer(claim, null, sources) || moved;
  }

  oldestUs(): number {
    let oldest = Math.min(this.presence.oldestUs(), this.position.oldestUs());
    if (this.retractions) oldest = Math.min(oldest, this.retractions.oldestUs());
    for (const field of this.properties?.values() ?? [])
      oldest = Math.min(oldest, field.oldestUs());
    return oldest;
  }

  /** The claims as they are now, unaffected by later changes. */
  copyClaims(): Claims {
    const presence = this.presence.copy();
    return {
      presence,
      position: this.position === this.presence ? presence : this.position.copy(),
      properties: this.properties && new Map([...this.properties].map(([k, f]) => [k, f.copy()])),
      retractions: this.retractions?.copy() ?? null,
    };
  }

  dropClaims(): void {
    this.presence = new Field();
    this.position = this.presence;
    this.properties = null;
    this.retractions = null;
  }
}
