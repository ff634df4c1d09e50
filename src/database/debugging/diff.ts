import { ANY_TAG, type ElementKind, type Graph } from '../../core/index.ts';
import { idSpaceOf } from '../../store/index.ts';
import {
  describe,
  differingKeys,
  elementsOf,
  type StoredNode,
  type StoredRelationship,
  storedNode,
  storedRelationship,
} from './element.ts';

interface DifferenceOf<Kind extends ElementKind, Stored> {
  readonly operation: 'created' | 'updated' | 'deleted';
  readonly kind: Kind;
  /** The element as people know it, such as `(:Person 'p1')`. */
  readonly element: string;
  /** The properties that differ. */
  readonly keys: readonly string[];
  readonly before: Stored | null;
  readonly after: Stored | null;
}

export type Difference =
  DifferenceOf<'node', StoredNode> | DifferenceOf<'relationship', StoredRelationship>;

/**
 * How to tell that two elements are one. `id`: by id alone, as change capture must. `name`: by id, else
 * by name, so that an entity that left and came back is one. `worlds`: the same, for two projections of a
 * log, whose observed elements are numbered differently.
 */
export type Pairing = 'id' | 'name' | 'worlds';

type Pair = readonly [before: number | undefined, after: number | undefined];

const NOTHING = new Map();

function pairUp(a: Graph, b: Graph, kind: ElementKind, ids: Iterable<number>, pairing: Pairing) {
  const pairs: Pair[] = [];
  const gone = new Map<string, number[]>();
  const come: number[] = [];
  for (const id of ids) {
    const [was, is] = [elementsOf(a, kind).exists(id), elementsOf(b, kind).exists(id)];
    if (was && is && (pairing !== 'worlds' || idSpaceOf(id) === 'written')) {
      pairs.push([id, id]);
      continue;
    }
    if (is) come.push(id);
    if (!was) continue;
    const name = pairing === 'id' ? '' : describe(a, kind, id);
    if (!gone.get(name)?.push(id)) gone.set(name, [id]);
  }
  for (const id of come) {
    pairs.push([pairing === 'id' ? undefined : gone.get(describe(b, kind, id))?.pop(), id]);
  }
  for (const id of [...gone.values()].flat()) pairs.push([id, undefined]);
  return pairs;
}

function compare(a: Graph, b: Graph, kind: ElementKind, [was, is]: Pair): Difference[] {
  const [old, now] = [elementsOf(a, kind), elementsOf(b, kind)];
  const keys = differingKeys(
    was === undefined ? NOTHING : old.storedProperties(was),
    is === undefined ? NOTHING : now.storedProperties(is),
  );
  let operation: Difference['operation'] = 'updated';
  if (was === undefined) operation = 'created';
  else if (is === undefined) operation = 'deleted';
  else if (keys.length === 0 && JSON.stringify(old.tags(was)) === JSON.stringify(now.tags(is)))
    return [];

  const stored = kind === 'node' ? storedNode : storedRelationship;
  const element = is === undefined ? describe(a, kind, was as number) : describe(b, kind, is);
  const before = was === undefined ? null : stored(a, was);
  const after = is === undefined ? null : stored(b, is);
  return [{ operation, kind, element, keys, before, after } as Difference];
}

/** In an order in which they can be applied: deletions first, and never a relationship without its nodes. */
export function diffGraphs(a: Graph, b: Graph, pairing: Pairing): Difference[] {
  const changes = b.changesSince(a);
  const [nodes, relationships] = (['node', 'relationship'] as const).map((kind) => {
    const ids =
      changes?.[`${kind}s`].keys() ??
      new Set([...elementsOf(a, kind).scan(ANY_TAG), ...elementsOf(b, kind).scan(ANY_TAG)]);
    return pairUp(a, b, kind, ids, pairing).flatMap((pair) => compare(a, b, kind, pair));
  });
  return [
    ...[...relationships, ...nodes].filter(({ after }) => after === null),
    ...[...nodes, ...relationships].filter(({ after }) => after !== null),
  ];
}
