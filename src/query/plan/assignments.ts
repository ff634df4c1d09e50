import type { SetItem } from '../parse/index.ts';
import { variable } from './expressions.ts';
import { Footprint } from './footprint.ts';
import type { Operator } from './operator.ts';

type PropertyItem = Extract<SetItem, { kind: 'property' }>;

function ownerOf(item: SetItem): string | undefined {
  return item.kind === 'property' && item.subject.kind === 'variable'
    ? item.subject.name
    : undefined;
}

function readsEarlierWrites(items: readonly PropertyItem[]): boolean {
  const earlier = new Footprint();
  return items.some((item) => {
    const value = new Footprint();
    value.add({ kind: 'project', items: [{ name: '', expression: item.value }] });
    const reads = earlier.writes.overlaps(value.reads);
    earlier.add({ kind: 'set', item });
    return reads;
  });
}

function together(items: readonly PropertyItem[], freshName: () => string): Operator[] {
  if (!readsEarlierWrites(items)) return items.map((item) => ({ kind: 'set', item }));
  const values = items.map(({ value }) => ({ name: freshName(), expression: value }));
  const writes = items.map((item, i): Operator => {
    return { kind: 'set', item: { ...item, value: variable(values[i].name, item.value) } };
  });
  return [{ kind: 'project', items: values }, ...writes];
}

/**
 * The items of one SET apply in order. As in Neo4j, though, neighbours that set properties of the
 * same variable all read the values from before, so that `SET n.a = n.b, n.b = n.a` swaps.
 */
export function planAssignments(items: readonly SetItem[], freshName: () => string): Operator[] {
  const runs: SetItem[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    const owner = ownerOf(item);
    if (run && owner !== undefined && owner === ownerOf(run[0])) run.push(item);
    else runs.push([item]);
  }
  return runs.flatMap((run): Operator[] =>
    run.every((item) => item.kind === 'property')
      ? together(run, freshName)
      : [{ kind: 'set', item: run[0] }],
  );
}
