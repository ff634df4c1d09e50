import { ANY_TAG, type Effect, type ElementKind } from '../core/index.ts';
import type { Binding, WriteRecord } from '../log/index.ts';
import { NO_ELEMENT, type Projector, type Subject } from '../projector/index.ts';
import { idSpaceOf, type Transaction } from '../store/index.ts';
import type { State } from './state.ts';

/** Names each observed element that the effects touch. */
export function bindingsOf(effects: readonly Effect[], { subjects }: Projector): Binding[] {
  const touched = new Set<Subject>();
  const note = (kind: ElementKind, id: number) => {
    const subject = idSpaceOf(id) === 'observed' ? subjects.of(kind, id) : undefined;
    if (subject) touched.add(subject);
  };
  for (const effect of effects) {
    if (effect.op === 'set' || effect.op === 'delete') note(effect.kind, effect.id);
    else if (effect.op === 'label') note('node', effect.id);
    else if (effect.op === 'createRelationship') {
      note('node', effect.start);
      note('node', effect.end);
    }
  }
  return [...touched].map((subject) => ({ element: subject.element, ...subject.key }));
}

/**
 * Does logged effects again. When the observations are being projected otherwise than they were (up
 * to an event time, or without a source), an entity may have another id or be absent: a write then
 * brings it into being, bare, and a write to an absent relation is passed over.
 */
export class EffectReplayer {
  /** Logged ids that mean another element here. */
  readonly #aliases = { node: new Map<number, number>(), relationship: new Map<number, number>() };
  #summoned: Subject[] = [];

  constructor(private readonly state: State) {}

  replay(transaction: Transaction, record: Pick<WriteRecord, 'bindings' | 'effects'>): void {
    for (const binding of record.bindings ?? []) this.#bind(binding);
    for (const effect of record.effects) this.#do(transaction, effect);
  }

  /** After the transaction: removes the entities brought into being for effects that came to nothing. */
  reapUnused(): void {
    for (const subject of this.#summoned) this.state.projector.merger.reap(subject);
    this.#summoned = [];
  }

  #bind(binding: Binding): void {
    const { subjects, merger } = this.state.projector;
    let element = subjects.find(binding)?.element ?? NO_ELEMENT;
    if (element === NO_ELEMENT && binding.relation === null) {
      const subject = subjects.ensure(binding);
      this.#summoned.push(subject);
      element = merger.ensureElement(subject);
    }
    const aliases = this.#aliases[binding.relation ? 'relationship' : 'node'];
    if (element === binding.element) aliases.delete(element);
    else aliases.set(binding.element, element);
  }

  /** The element that a logged id stands for, if it exists. */
  #resolve(kind: ElementKind, logged: number): number | undefined {
    const { graph } = this.state.store;
    const id = this.#aliases[kind].get(logged) ?? logged;
    return (kind === 'node' ? graph.nodes : graph.relationships).exists(id) ? id : undefined;
  }

  #do(transaction: Transaction, effect: Effect): void {
    switch (effect.op) {
      case 'createNode':
        transaction.createNode(effect.labels, effect.properties, effect.id);
        break;
      case 'createRelationship': {
        const start = this.#resolve('node', effect.start);
        const end = this.#resolve('node', effect.end);
        if (start === undefined || end === undefined) break;
        transaction.createRelationship(effect.type, start, end, effect.properties, effect.id);
        break;
      }
      case 'set': {
        const id = this.#resolve(effect.kind, effect.id);
        const key = this.state.store.names.keys.intern(effect.key);
        if (id !== undefined) transaction.setProperty(effect.kind, id, key, effect.value);
        break;
      }
      case 'label': {
        const id = this.#resolve('node', effect.id);
        if (id !== undefined) transaction.setLabel(id, effect.label, effect.present);
        break;
      }
      case 'delete': {
        const id = this.#resolve(effect.kind, effect.id);
        if (id !== undefined) this.#delete(transaction, effect.kind, id);
        break;
      }
      case 'define':
        transaction.define(effect.definition);
        break;
      case 'drop':
        transaction.drop(effect.kind, effect.name);
        break;
    }
  }

  #delete(transaction: Transaction, kind: ElementKind, id: number): void {
    const { relationships } = this.state.store.graph;
    for (const direction of kind === 'node' ? (['out', 'in'] as const) : []) {
      for (const each of relationships.of(id, direction, ANY_TAG)) {
        transaction.delete('relationship', each);
      }
    }
    transaction.delete(kind, id);
  }
}
