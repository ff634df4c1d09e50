import { ANY_TAG, type Elements, type Graph } from '../../src/core/index.ts';
import { canonical } from './notation.ts';

/** All that a later query could observe, by the suite's four measures. */
export type Census = Record<'nodes' | 'relationships' | 'properties' | 'labels', Set<string>>;

function propertiesOf(elements: Elements, prefix: string): string[] {
  return elements
    .scan(ANY_TAG)
    .flatMap((id) =>
      [...elements.properties(id)].map(
        ([key, value]) => `${prefix}${id} ${key} ${canonical(value)}`,
      ),
    );
}

export function censusOf({ nodes, relationships }: Graph): Census {
  return {
    nodes: new Set(nodes.scan(ANY_TAG).map(String)),
    relationships: new Set(relationships.scan(ANY_TAG).map(String)),
    properties: new Set([...propertiesOf(nodes, 'n'), ...propertiesOf(relationships, 'r')]),
    labels: new Set(nodes.scan(ANY_TAG).flatMap((id) => nodes.tags(id))),
  };
}

/** Such as `{'+nodes': 2}`, with no zeros. */
export function sideEffects(before: Census, after: Census): Record<string, number> {
  const countOnlyIn = (a: Set<string>, b: Set<string>) => [...a].filter((it) => !b.has(it)).length;
  const counts = (Object.keys(before) as (keyof Census)[]).flatMap((measure) => [
    [`+${measure}`, countOnlyIn(after[measure], before[measure])],
    [`-${measure}`, countOnlyIn(before[measure], after[measure])],
  ]);
  return Object.fromEntries(counts.filter(([, count]) => count !== 0));
}
