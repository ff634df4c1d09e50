import { type Graph, identical } from '../core/index.ts';

export type NodeEvents = Record<'created' | 'modified' | 'deleted', number[]>;

/**
 * The nodes that came to have a label, changed while they had it, and ceased to have it, by id.
 * `touched` is what `changesSince` gave. Fading is no change here, since it writes nothing.
 */
export function nodeEvents(
  label: string,
  { names, nodes: before }: Graph,
  { nodes: after }: Graph,
  touched: Iterable<number> | undefined,
  wantsModified: boolean,
): NodeEvents {
  const events: NodeEvents = { created: [], modified: [], deleted: [] };
  const tag = names.tags.intern(label);
  const isModified = (id: number) =>
    !identical(before.tags(id), after.tags(id)) ||
    !identical(before.storedProperties(id), after.storedProperties(id));
  for (const id of touched ?? new Set([...before.scan(tag), ...after.scan(tag)])) {
    const [had, has] = [before.hasTag(id, tag), after.hasTag(id, tag)];
    if (had !== has) events[has ? 'created' : 'deleted'].push(id);
    else if (has && wantsModified && isModified(id)) events.modified.push(id);
  }
  return events;
}
