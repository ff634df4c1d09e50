import {
  ANY_TAG,
  isList,
  type NodeRef,
  type RelationshipRef,
  type Relationships,
} from '../../../core/index.ts';
import type { Hop } from '../../plan/index.ts';
import type { Frame } from '../run.ts';
import type { Scope } from '../scope.ts';

/** The id in a slot that a pattern operator has bound to a node or relationship. */
export function idIn(frame: Frame, slot: number): number {
  return (frame[slot] as NodeRef | RelationshipRef).id;
}

export function otherEnd(relationships: Relationships, id: number, node: number): number {
  const start = relationships.start(id);
  return start === node ? relationships.end(id) : start;
}

/** The relationships that a hop may follow. Without a direction, a self-loop still comes once. */
export class Adjacency {
  readonly #types: readonly number[];
  readonly #direction: Hop['direction'];

  constructor({ types, direction }: Pick<Hop, 'types' | 'direction'>, scope: Scope) {
    const { tags } = scope.compilation.names;
    this.#types = types.length > 0 ? types.map((type) => tags.intern(type)) : [ANY_TAG];
    this.#direction = direction;
  }

  admits(type: number): boolean {
    return this.#types[0] === ANY_TAG || this.#types.includes(type);
  }

  of(relationships: Relationships, node: number): readonly number[] {
    const types = this.#types;
    if (types.length === 1) return this.#ofType(relationships, node, types[0]);
    return types.flatMap((type) => this.#ofType(relationships, node, type));
  }

  between(relationships: Relationships, from: number, to: number): readonly number[] {
    const types = this.#types;
    if (types.length === 1) return this.#betweenOfType(relationships, from, to, types[0]);
    return types.flatMap((type) => this.#betweenOfType(relationships, from, to, type));
  }

  #ofType(relationships: Relationships, node: number, type: number): readonly number[] {
    if (this.#direction !== 'both') return relationships.of(node, this.#direction, type);
    const incoming = relationships.of(node, 'in', type);
    const notLoops = incoming.filter((id) => relationships.start(id) !== node);
    return relationships.of(node, 'out', type).concat(notLoops);
  }

  #betweenOfType(relationships: Relationships, from: number, to: number, type: number) {
    if (this.#direction === 'in') return relationships.between(to, from, type);
    const outgoing = relationships.between(from, to, type);
    if (this.#direction === 'out' || from === to) return outgoing;
    return outgoing.concat(relationships.between(to, from, type));
  }
}

/** Whether one of the slots holds the relationship, alone or in a list. */
export function isUsed(frame: Frame, slots: readonly number[], id: number): boolean {
  for (let i = 0; i < slots.length; i++) {
    const used = frame[slots[i]];
    if (isList(used)) {
      if (used.some((each) => (each as RelationshipRef).id === id)) return true;
    } else if ((used as RelationshipRef).id === id) return true;
  }
  return false;
}
