import {
  type Graph,
  isList,
  isMap,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
} from '../core/index.ts';

export type Element = NodeRef | RelationshipRef;

/** The value with each element in it read from the graph that `graphFor` chooses. */
export function rebind(value: Value, graphFor: (element: Element) => Graph): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof NodeRef) return new NodeRef(graphFor(value), value.id);
  if (value instanceof RelationshipRef) return new RelationshipRef(graphFor(value), value.id);
  const each = <T extends Value>(items: readonly T[]) =>
    items.map((item) => rebind(item, graphFor) as T);
  if (value instanceof Path) return new Path(each(value.nodes), each(value.relationships));
  if (isList(value)) return each(value);
  return isMap(value)
    ? new Map([...value].map(([key, item]) => [key, rebind(item, graphFor)]))
    : value;
}
