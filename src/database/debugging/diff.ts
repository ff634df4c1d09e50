import {
  ANY_TAG,
  type Changes,
  type ElementKind,
  eachInSteps,
  elementsOf,
  type Graph,
  type Steps,
} from '../../core/index.ts';
import { idSpaceOf } from '../../store/index.ts';
import {
  describe,
  differingKeys,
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
/** The journal is read in one piece, so between seqs further apart every element is looked at instead. */
const JOURNAL_SEQS = 50_000;

function* pairUp(a: Graph, b: Graph, kind: ElementKind, ids: Iterable<number>, pairing: Pairing) {
  const pairs: Pair[] = [];
  const gone = new Map<string, number[]>();
  const come: number[] = [];
  yield* eachInSteps(ids, (id) => {
    const [was, is] = [elementsOf(a, kind).exists(id), elementsOf(b, kind).exists(id)];
    if (was && is && (pairing !== 'worlds' || idSpaceOf(id) === 'written')) {
      pairs.push([id, id]);
      return;
    }
    if (is) come.push(id);
    if (!was) return;
    const name = pairing === 'id' ? '' : describe(a, kind, id);
    if (!gone.get(name)?.push(id)) gone.set(name, [id]);
  });
  yield* eachInSteps(come, (id) => {
    pairs.push([pairing === 'id' ? undefined : gone.get(describe(b, kind, id))?.pop(), id]);
  });
  for (const ids of gone.values()) for (const id of ids) pairs.push([id, undefined]);
  return pairs;
}

function compare(a: Graph, b: Graph, kind: ElementKind, [was, is]: Pair): Difference | undefined {
  const [old, now] = [elementsOf(a, kind), elementsOf(b, kind)];
  const keys = differingKeys(
    was === undefined ? NOTHING : old.storedProperties(was),
    is === undefined ? NOTHING : now.storedProperties(is),
  );
  let operation: Difference['operation'] = 'updated';
  if (was === undefined) operation = 'created';
  else if (is === undefined) operation = 'deleted';
  else if (keys.length === 0 && JSON.stringify(old.tags(was)) === JSON.stringify(now.tags(is)))
    return undefined;

  const stored = kind === 'node' ? storedNode : storedRelationship;
  const element = is === undefined ? describe(a, kind, was as number) : describe(b, kind, is);
  const before = was === undefined ? null : stored(a, was);
  const after = is === undefined ? null : stored(b, is);
  return { operation, kind, element, keys, before, after } as Difference;
}

/** The ids that may differ. */
function* candidates(a: Graph, b: Graph, kind: ElementKind, changes: Changes | undefined) {
  if (changes) {
    yield* changes[`${kind}s`].keys();
    return;
  }
  const old = elementsOf(a, kind);
  yield* old.scan(ANY_TAG);
  for (const id of elementsOf(b, kind).scan(ANY_TAG)) if (!old.exists(id)) yield id;
}

/**
 * In an order in which they can be applied: deletions first, and never a relationship without its nodes.
 * Both graphs must be pinned if anything may be committed between its steps.
 */
export function* diffGraphs(a: Graph, b: Graph, pairing: Pairing): Steps<Difference[]> {
  const changes = Math.abs(a.seq - b.seq) <= JOURNAL_SEQS ? b.changesSince(a) : undefined;
  const deleted: Record<ElementKind, Difference[]> = { node: [], relationship: [] };
  const others: Difference[] = [];
  for (const kind of ['node', 'relationship'] as const) {
    const pairs = yield* pairUp(a, b, kind, candidates(a, b, kind, changes), pairing);
    yield* eachInSteps(pairs, (pair) => {
      const difference = compare(a, b, kind, pair);
      if (difference) (difference.after === null ? deleted[kind] : others).push(difference);
    });
  }
  return deleted.relationship.concat(deleted.node, others);
}
