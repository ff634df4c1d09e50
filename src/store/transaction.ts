import {
  type Definition,
  type Effect,
  type ElementKind,
  type GraphWriter,
  identical,
  isStorable,
  OrreryError,
  typeName,
  type Value,
  type ValueMap,
  type WriteCounters,
} from '../core/index.ts';
import { BELIEF, BELIEF_KEYS } from './belief.ts';
import { checkConstraint, checkEffects } from './constraints.ts';
import { EXISTS, PINNED, TAGS_SHIFT } from './page.ts';
import type { Store } from './store.ts';
import { PRESENT, type Table } from './table.ts';
import type { Moment } from './timeline.ts';
import { View } from './view.ts';

/** A point within a transaction to roll back to. */
export interface Savepoint {
  readonly moment: Moment;
  readonly effectCount: number;
}

export function zeroCounters(): WriteCounters {
  return {
    nodesCreated: 0,
    nodesDeleted: 0,
    relationshipsCreated: 0,
    relationshipsDeleted: 0,
    propertiesSet: 0,
    labelsAdded: 0,
    labelsRemoved: 0,
  };
}

/** Cypher's writes. They show in the present graph at once, and are recorded as effects for the log. */
export class Transaction implements GraphWriter {
  readonly effects: Effect[] = [];
  /** Replace it to count a statement on its own. */
  counters = zeroCounters();
  #start: Savepoint;
  #checked = 0;

  constructor(private readonly store: Store) {
    this.#start = this.savepoint();
  }

  createNode(labels: readonly string[], given: ValueMap, id = this.store.nodes.nextIds.written) {
    const properties = storable(given);
    this.store.create('node', id, labels, properties);
    this.effects.push({ op: 'createNode', id, labels, properties });
    this.counters.nodesCreated++;
    this.counters.labelsAdded += this.store.graph.nodes.tags(id).length;
    this.counters.propertiesSet += properties.size;
    return id;
  }

  createRelationship(
    type: string,
    start: number,
    end: number,
    given: ValueMap,
    id = this.store.relationships.nextIds.written,
  ): number {
    existing(this.store.nodes, start);
    existing(this.store.nodes, end);
    const properties = storable(given);
    this.store.create('relationship', id, [type], properties, [start, end]);
    this.effects.push({ op: 'createRelationship', id, type, start, end, properties });
    this.counters.relationshipsCreated++;
    this.counters.propertiesSet += properties.size;
    return id;
  }

  setProperty(kind: ElementKind, id: number, key: number, value: Value): void {
    const table = this.store.table(kind);
    const state = existing(table, id);
    const name = this.store.names.keys.name(key);
    if (value !== null) checkStorable(name, value);
    const unshadowed = key < BELIEF_KEYS && table.believed && unshadow(table, id, key, value);
    if (unshadowed === 'same' || !(table.setCell(id, key, value) || unshadowed)) return;
    if (kind === 'node') table.setState(id, state | PINNED);
    this.effects.push({ op: 'set', kind, id, key: name, value });
    this.counters.propertiesSet++;
  }

  setLabel(id: number, label: string, present: boolean): void {
    const { nodes } = this.store;
    const { names } = nodes.tagSet(existing(nodes, id));
    if (names.includes(label) === present) return;
    const labels = present ? [...names, label] : names.filter((name) => name !== label);
    nodes.setState(id, (nodes.tagSets.of(labels).id << TAGS_SHIFT) | EXISTS | PINNED);
    this.effects.push({ op: 'label', id, label, present });
    this.counters[present ? 'labelsAdded' : 'labelsRemoved']++;
  }

  delete(kind: ElementKind, id: number): void {
    const table = this.store.table(kind);
    const state = table.state(id, PRESENT);
    if ((state & EXISTS) === 0) return;
    table.setState(id, state & ~EXISTS);
    this.effects.push({ op: 'delete', kind, id });
    this.counters[kind === 'node' ? 'nodesDeleted' : 'relationshipsDeleted']++;
  }

  define(given: Definition): void {
    const text = canonical(given);
    const old = this.store.catalog.get(given.kind, given.name);
    if (old && canonical(old) === text) return;
    const definition: Definition = JSON.parse(text);
    this.store.catalog = this.store.catalog.with(definition);
    this.effects.push({ op: 'define', definition });
  }

  drop(kind: Definition['kind'], name: string): void {
    if (!this.store.catalog.get(kind, name)) return;
    this.store.catalog = this.store.catalog.without(kind, name);
    this.effects.push({ op: 'drop', kind, name });
  }

  /** Ends a statement: throws if it left a relationship without its node, or broke a constraint. */
  check(): void {
    const effects = this.#checked === 0 ? this.effects : this.effects.slice(this.#checked);
    checkEffects(this.store, effects);
    for (const effect of effects) {
      if (effect.op === 'define' && effect.definition.kind === 'constraint') {
        checkConstraint(this.store.graph, effect.definition);
      }
    }
    this.#checked = this.effects.length;
  }

  /** The graph without this transaction. */
  get before(): View {
    return new View(this.store, this.#start.moment);
  }

  /** Makes the present the start of a transaction that has done nothing yet. */
  restart(): void {
    this.#start = this.savepoint();
  }

  savepoint(): Savepoint {
    return { moment: this.store.now(), effectCount: this.effects.length };
  }

  rollback(to = this.#start): void {
    this.store.revert(to.moment);
    this.effects.length = to.effectCount;
    this.#checked = Math.min(this.#checked, to.effectCount);
  }

  /** Takes a seq, unless nothing changed. */
  commit(): void {
    if (this.effects.length > 0) this.store.advance();
  }
}

/** JSON with sorted keys and no undefined ones, which is also how a definition reads back from the log. */
function canonical(definition: Definition): string {
  const entries = Object.entries(definition).sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify(Object.fromEntries(entries));
}

function existing(table: Table, id: number): number {
  const state = table.state(id, PRESENT);
  if (state & EXISTS) return state;
  throw new OrreryError('ENTITY_NOT_FOUND', `The ${table.kind} with id ${id} has been deleted`, {
    kind: { type: 'EntityNotFound', detail: 'DeletedEntityAccess' },
  });
}

/** Lets Cypher's value show in place of the belief's, until the next observation. */
function unshadow(table: Table, id: number, key: number, value: Value): boolean | 'same' {
  const belief = table.belief(id, PRESENT);
  if ((belief[BELIEF.packed] & (1 << key)) === 0) return false;
  if (identical(table.stored(id, key, PRESENT), value)) return 'same';
  belief[BELIEF.packed] -= 1 << key;
  table.setBelief(id, belief);
  return true;
}

function checkStorable(key: string, value: Value): void {
  if (key === '_base_confidence') {
    throw new OrreryError('INVALID_ARGUMENT', '_base_confidence is derived, and cannot be set', {
      field: key,
      suggestion: 'Set _confidence.',
    });
  }
  if (isStorable(value)) return;
  throw new OrreryError('TYPE_MISMATCH', `Property '${key}' cannot hold this ${typeName(value)}`, {
    field: key,
    suggestion:
      'A property is a number, string, boolean, point, temporal value, or a list of them. ' +
      'Give each entry of a map a property of its own, or store it as JSON text.',
    kind: { type: 'TypeError', detail: 'InvalidPropertyType' },
  });
}

function storable(properties: ValueMap): ValueMap {
  let hasNull = false;
  for (const [key, value] of properties) {
    if (value === null) hasNull = true;
    else checkStorable(key, value);
  }
  return hasNull ? new Map([...properties].filter(([, value]) => value !== null)) : properties;
}
