import { type Graph, identical } from '../core/index.ts';

/**
 * The nodes that came to have a label, changed while they had it, or ceased to have it. `touched`
 * is what `changesSince` gave. Fading is no change here, since it writes nothing.
 */
export function nodeEvents(
  label: string,
  when: 'created' | 'modified' | 'deleted',
  { names, nodes: before }: Graph,
  { nodes: after }: Graph,
  touched: Iterable<number> | undefined,
): number[] {
  const tag = names.tags.intern(label);
  const isModified = (id: number) =>
    !identical(before.tags(id), after.tags(id)) ||
    !identical(before.storedProperties(id), after.storedProperties(id));
  return [...(touched ?? new Set([...before.scan(tag), ...after.scan(tag)]))].filter((id) => {
    const [had, has] = [before.hasTag(id, tag), after.hasTag(id, tag)];
    if (had !== has) return when === (has ? 'created' : 'deleted');
    return has && when === 'modified' && isModified(id);
  });
}
