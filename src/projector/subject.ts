import type { ElementKind, Relation, Rules } from '../core/index.ts';
import { Field } from './field.ts';

/** What names a subject, whatever id its element has. */
export interface SubjectKey {
  readonly label: string;
  readonly id: string;
  readonly relation: Relation | null;
}

/** The claims on a subject. Retractions are kept too, to hide older claims that arrive later. */
export interface Claims {
  presence: Field;
  position: Field;
  /** By interned key. */
  properties: Map<number, Field> | null;
  retractions: Field | null;
}

export const NO_ELEMENT = -1;

/** An entity or a relation that sources have spoken of. */
export class Subject implements Claims {
  presence = new Field();
  position = new Field();
  properties: Map<number, Field> | null = null;
  retractions: Field | null = null;
  /** The id of its node or relationship. */
  element = NO_ELEMENT;
  /** When its oldest claim expires, as last scheduled. */
  dueUs = Number.POSITIVE_INFINITY;
  /** Of an entity: the relations that leave it, by target, and how many touch it. */
  outgoing: Map<Subject, Subject[]> | null = null;
  relationCount = 0;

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

  oldestUs(): number {
    let oldest = Math.min(this.presence.oldestUs(), this.position.oldestUs());
    if (this.retractions) oldest = Math.min(oldest, this.retractions.oldestUs());
    for (const field of this.properties?.values() ?? [])
      oldest = Math.min(oldest, field.oldestUs());
    return oldest;
  }

  /** The claims as they are now, unaffected by later changes. */
  copyClaims(): Claims {
    return {
      presence: this.presence.copy(),
      position: this.position.copy(),
      properties: this.properties && new Map([...this.properties].map(([k, f]) => [k, f.copy()])),
      retractions: this.retractions?.copy() ?? null,
    };
  }

  dropClaims(): void {
    this.presence = new Field();
    this.position = new Field();
    this.properties = null;
    this.retractions = null;
  }
}
