import {
  ANY_TAG,
  type Direction,
  type ElementKind,
  type Elements,
  type Graph,
  type Touched,
} from '../core/index.ts';
import { KEY } from '../store/index.ts';

/**
 * A *mask* says which parts of an element were read or written. Keys share bits, so two masks that
 * meet may concern different keys; that costs an evaluation and changes nothing.
 */
export const MASK = { state: 1, position: 2, presence: 4, all: 0x3fffffff } as const;

export function maskOfKey(key: number): number {
  if (key <= KEY.height) return MASK.position;
  return key <= KEY._base_confidence ? MASK.presence : 8 << (key % 27);
}

/** As {@link MASK}, for the relationships at a node. */
export function maskOfAdjacency(direction: Direction, type: number): number {
  return (type === ANY_TAG ? 0x7fff : 1 << (type % 15)) << (direction === 'out' ? 0 : 15);
}

/** An element that came, went or was relabelled has every bit of its mask set. */
export interface Change {
  readonly id: number;
  readonly mask: number;
}

/** A relationship that came or went. */
export interface Link {
  readonly id: number;
  readonly type: number;
  readonly start: number;
  readonly end: number;
  readonly exists: boolean;
}

/** What happened between two pinned graphs, worked out once for all views. */
export interface Step extends Readonly<Record<ElementKind, readonly Change[]>> {
  readonly before: Graph;
  readonly after: Graph;
  readonly links: readonly Link[];
  /** Each covers all the changes of its kind. */
  readonly masks: Readonly<Record<ElementKind, number>>;
}

function changesIn(touched: Touched, before: Elements, after: Elements): Change[] {
  const changes: Change[] = [];
  let lastKeys: ReadonlySet<number> | undefined;
  let written = 0;
  for (const [id, keys] of touched) {
    const existed = before.exists(id);
    if (existed !== after.exists(id) || (existed && before.tags(id) !== after.tags(id))) {
      changes.push({ id, mask: MASK.all });
    } else if (existed) {
      if (keys !== lastKeys) written = [...keys].reduce((mask, key) => mask | maskOfKey(key), 0);
      lastKeys = keys;
      changes.push({ id, mask: written });
    }
  }
  return changes;
}

function maskOfAll(changes: readonly Change[]): number {
  return changes.reduce((all, { mask }) => all | mask, 0);
}

function haveSameRules({ catalog: a }: Graph, { catalog: b }: Graph): boolean {
  const rulesOf = (catalog: typeof a) =>
    JSON.stringify(
      (['world', 'decayPolicy', 'label', 'type'] as const).map((kind) => catalog.all(kind)),
    );
  return a === b || rulesOf(a) === rulesOf(b);
}

/** Undefined when views must start afresh: the writes have left memory, or confidence now fades otherwise. */
export function stepBetween(before: Graph, after: Graph): Step | undefined {
  if (after.clockUs < before.clockUs || !haveSameRules(before, after)) return undefined;
  const touched = after.changesSince(before);
  if (!touched) return undefined;
  const node = changesIn(touched.nodes, before.nodes, after.nodes);
  const relationship = changesIn(touched.relationships, before.relationships, after.relationships);
  const links: Link[] = [];
  for (const { id, mask } of relationship) {
    if ((mask & MASK.state) === 0) continue;
    const exists = after.relationships.exists(id);
    const { relationships: holder } = exists ? after : before;
    links.push({ id, exists, type: holder.type(id), start: holder.start(id), end: holder.end(id) });
  }
  const masks = { node: maskOfAll(node), relationship: maskOfAll(relationship) };
  return { before, after, node, relationship, links, masks };
}
