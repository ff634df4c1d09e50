import type { Catalog, Changes, Graph, Names } from '../core/index.ts';
import { BELIEF_KEYS, KEY } from './belief.ts';
import { ElementsView, RelationshipsView } from './elements-view.ts';
import { BELIEF_CELL, STATE_CELL } from './journal.ts';
import type { Store } from './store.ts';
import { PRESENT, type Table } from './table.ts';
import type { Moment } from './timeline.ts';

const NO_KEYS: ReadonlySet<number> = new Set();
const KEYS_OF_BELIEF: ReadonlySet<number> = new Set(
  Object.values(KEY).filter((key) => key < BELIEF_KEYS || key === KEY._base_confidence),
);

/** A store read at a moment, or, without one, as it is at each read. */
export class View implements Graph {
  readonly names: Names;
  readonly nodes: ElementsView;
  readonly relationships: RelationshipsView;

  constructor(
    private store: Store,
    private readonly moment?: Moment,
  ) {
    this.names = store.names;
    this.nodes = new ElementsView(this, store.nodes, moment?.offset ?? PRESENT);
    this.relationships = new RelationshipsView(this, store.relationships, this.nodes.offset);
  }

  get seq(): number {
    return this.moment ? this.moment.seq : this.store.seq;
  }

  get clockUs(): number {
    return this.moment ? this.moment.clockUs : this.store.clockUs;
  }

  get catalog(): Catalog {
    return this.moment ? this.moment.catalog : this.store.catalog;
  }

  pin(): View {
    return this.moment ? this : new View(this.store, this.store.now());
  }

  /** Keeps a table of another store from giving new elements the ids that this one has used. */
  reserveIdsIn(table: Table): void {
    const used = this.store.table(table.kind).nextIds.observed;
    table.nextIds.observed = Math.max(table.nextIds.observed, used);
  }

  changesSince(other: Graph): Changes | undefined {
    if (!(other instanceof View) || other.store !== this.store) return undefined;
    const { journal } = this.store;
    const from = Math.min(this.nodes.offset, other.nodes.offset, journal.end);
    const to = Math.min(Math.max(this.nodes.offset, other.nodes.offset), journal.end);
    if (from < journal.start) return undefined;

    const nodes = new Map<number, ReadonlySet<number>>();
    const relationships = new Map<number, ReadonlySet<number>>();
    journal.forEach(from, to, (kind, id, cell) => {
      const touched = kind === 'node' ? nodes : relationships;
      touched.set(id, withCell(touched.get(id) ?? NO_KEYS, cell));
    });
    return { nodes, relationships };
  }

  /** Carries on in a store rebuilt from the log, where ids and names mean the same. */
  relocate(rebuilt = this.store.rebuild(this.seq)): void {
    this.store = rebuilt.store;
    this.nodes.moveTo(rebuilt.nodes);
    this.relationships.moveTo(rebuilt.relationships);
  }
}

/** Most changes are to the belief alone, so those share one set. */
function withCell(keys: ReadonlySet<number>, cell: number): ReadonlySet<number> {
  if (cell === STATE_CELL) return keys;
  const shared = keys === NO_KEYS || keys === KEYS_OF_BELIEF;
  if (cell === BELIEF_CELL && shared) return KEYS_OF_BELIEF;
  const own = shared ? new Set(keys) : (keys as Set<number>);
  if (cell === BELIEF_CELL) for (const key of KEYS_OF_BELIEF) own.add(key);
  else own.add(cell);
  if (cell === KEY._confidence) own.add(KEY._base_confidence);
  if (cell === KEY._timestamp_ms) own.add(KEY._confidence);
  return own;
}
