import {
  Duration,
  type Elements,
  isInteger,
  isList,
  isMap,
  NodeRef,
  OrreryError,
  Point,
  RelationshipRef,
  Temporal,
  type Value,
  type ValueMap,
} from '../../../core/index.ts';
import { aType, typeError } from '../errors.ts';
import { pointField } from '../geometry.ts';
import { durationField, temporalField } from '../temporal/fields.ts';

type Element = NodeRef | RelationshipRef;

function isElement(value: Value): value is Element {
  return value instanceof NodeRef || value instanceof RelationshipRef;
}

/** Where an element is kept. Throws if it has been deleted. */
export function homeOf(element: Element): Elements {
  const isNode = element instanceof NodeRef;
  const elements = isNode ? element.graph.nodes : element.graph.relationships;
  if (elements.exists(element.id)) return elements;
  const message = `The ${isNode ? 'node' : 'relationship'} ${element.id} has been deleted.`;
  throw new OrreryError('ENTITY_NOT_FOUND', message, {
    kind: { type: 'EntityNotFound', detail: 'DeletedEntityAccess' },
  });
}

/** `target.key` */
export function property(target: Value, key: string): Value {
  if (isMap(target)) return target.get(key) ?? null;
  if (target === null) return null;
  if (isElement(target)) {
    const elements = homeOf(target);
    const id = target.graph.names.keys.find(key);
    return id === undefined ? null : elements.property(target.id, id);
  }
  if (target instanceof Temporal) return temporalField(target, key);
  if (target instanceof Duration) return durationField(target, key);
  if (target instanceof Point) return pointField(target, key);
  throw typeError(`The property '${key}' cannot be read from ${aType(target)}.`);
}

export function propertiesOf(target: Value): ValueMap {
  if (isMap(target)) return target;
  if (isElement(target)) return homeOf(target).properties(target.id);
  throw typeError(`Expected a Map, Node or Relationship, but got ${aType(target)}.`);
}

function position(index: Value): number {
  if (isInteger(index)) return Number(index);
  const message = `A position in a list must be an Integer, but is ${aType(index)}.`;
  throw typeError(message);
}

/** `target[index]`. A negative position counts from the end of the list. */
export function subscript(target: Value, index: Value): Value {
  if (target === null || index === null) return null;
  if (isList(target)) return target.at(position(index)) ?? null;
  if (typeof index === 'string') return property(target, index);
  if (isMap(target) || isElement(target)) {
    throw typeError(
      `A key must be a String, but is ${aType(index)}.`,
      'MapElementAccessByNonString',
    );
  }
  throw typeError(`Only a List has positions, but this is ${aType(target)}.`);
}

/** `list[from..to]`, where undefined is a bound left out. */
export function slice(list: Value, from: Value | undefined, to: Value | undefined): Value {
  if (list === null || from === null || to === null) return null;
  if (!isList(list)) throw typeError(`Only a List can be sliced, but this is ${aType(list)}.`);
  return list.slice(position(from ?? 0), position(to ?? list.length));
}
