import {
  type Catalog,
  type Changes,
  type Direction,
  decayed,
  type ElementKind,
  type Elements,
  elementsOf,
  type Graph,
  type Names,
  numberOf,
  type Relationships,
  type Rules,
  rulesFor,
  type Value,
  type ValueMap,
} from '../../core/index.ts';
import { KEY } from '../../store/index.ts';
import { MASK, maskOfAdjacency, maskOfKey } from '../step.ts';
import { type Dependencies, PART } from './dependencies.ts';

/** An alarm rings this many half-lives early, which outweighs any rounding. */
const MARGIN = 1e-9;
/** A confidence does reach 0, somewhere below this. */
const LEAST_BOUND = 1e-300;

class TrackedElements implements Elements {
  protected readonly dependencies: Dependencies;
  readonly #part: number;
  /** By the list of tags, of which there is one for each combination. */
  readonly #rules = new Map<readonly string[], Rules>();
  source: Elements;

  constructor(
    private readonly graph: TrackedGraph,
    private readonly kind: ElementKind,
  ) {
    this.dependencies = graph.dependencies;
    this.#part = PART[kind];
    this.source = elementsOf(graph.source, kind);
  }

  exists(id: number): boolean {
    return this.#reading(id, MASK.state).exists(id);
  }

  hasTag(id: number, tag: number): boolean {
    return this.#reading(id, MASK.state).hasTag(id, tag);
  }

  tags(id: number): readonly string[] {
    return this.#reading(id, MASK.state).tags(id);
  }

  property(id: number, key: number): Value {
    if (key === KEY._confidence && !this.graph.comparing) this.wakeOnFading(id);
    return this.#reading(id, maskOfKey(key)).property(id, key);
  }

  /** No quick look, so that each value is read, and noted, through {@link property}. */
  numbers(_key: number, _ids: Int32Array, out: Float64Array): void {
    out.fill(Number.NaN);
  }

  properties(id: number): ValueMap {
    this.wakeOnFading(id);
    return this.#reading(id, MASK.all).properties(id);
  }

  storedProperties(id: number): ValueMap {
    return this.#reading(id, MASK.all).storedProperties(id);
  }

  scan(tag: number): readonly number[] {
    this.dependencies.lookUp(this.kind, tag, [], []);
    return this.source.scan(tag);
  }

  count(tag: number): number {
    this.dependencies.lookUp(this.kind, tag, [], []);
    return this.source.count(tag);
  }

  find(tag: number, keys: readonly number[], values: readonly Value[]): readonly number[] {
    if (keys.includes(KEY._confidence)) this.graph.wakeOnTick();
    this.dependencies.lookUp(this.kind, tag, keys, values);
    return this.source.find(tag, keys, values);
  }

  knownTags(): readonly string[] {
    return this.source.knownTags();
  }

  knownKeys(): ReadonlySet<string> {
    return this.source.knownKeys();
  }

  /** Asks to be woken when the element's confidence next changes or, given a bound, comes down to that. */
  wakeOnFading(id: number, bound?: number): void {
    const rules = this.#rulesOf(id);
    if (rules.halfLifeUs === Number.POSITIVE_INFINITY) return;
    const base = numberOf(this.source.property(id, KEY._base_confidence));
    const timeMs = numberOf(this.source.property(id, KEY._timestamp_ms));
    if (base === undefined || timeMs === undefined) return;
    const timeUs = Math.round(timeMs * 1000);
    const { clockUs } = this.graph.source;
    const value = decayed(base, clockUs - timeUs, rules);
    const lowest = Math.min(base, rules.floor);
    if (value === lowest) return;
    let wakeUs = Math.max(clockUs, timeUs) + 1;
    if (bound !== undefined && base > 0) {
      if (bound < lowest || value < bound * (1 - MARGIN)) return;
      const halvings = Math.log2(base / Math.max(bound, LEAST_BOUND)) - MARGIN;
      wakeUs = Math.max(wakeUs, Math.floor(timeUs + halvings * rules.halfLifeUs) - 1);
    }
    this.dependencies.wakeAt(wakeUs);
  }

  #reading(id: number, mask: number): Elements {
    this.dependencies.read(this.#part, id, mask);
    return this.source;
  }

  #rulesOf(id: number): Rules {
    const tags = this.source.tags(id);
    let rules = this.#rules.get(tags);
    if (rules === undefined) {
      rules = rulesFor(this.graph.catalog, this.kind, tags);
      this.#rules.set(tags, rules);
    }
    return rules;
  }
}

class TrackedRelationships extends TrackedElements implements Relationships {
  declare source: Relationships;

  start(id: number): number {
    return this.source.start(id);
  }

  end(id: number): number {
    return this.source.end(id);
  }

  type(id: number): number {
    return this.source.type(id);
  }

  of(node: number, direction: Direction, type: number): readonly number[] {
    this.dependencies.read(PART.adjacency, node, maskOfAdjacency(direction, type));
    return this.source.of(node, direction, type);
  }

  between(start: number, end: number, type: number): readonly number[] {
    this.dependencies.read(PART.adjacency, start, maskOfAdjacency('out', type));
    return this.source.between(start, end, type);
  }
}

/**
 * The graph that a view's expressions read, which notes each read as a dependency. The elements in
 * a view's rows refer to it, so they follow when it moves on to the next commit.
 */
export class TrackedGraph implements Graph {
  readonly names: Names;
  readonly nodes: TrackedElements;
  readonly relationships: TrackedRelationships;
  /** Set during a comparison that has arranged its own waking. */
  comparing = false;

  constructor(
    public source: Graph,
    readonly dependencies: Dependencies,
  ) {
    this.names = source.names;
    this.nodes = new TrackedElements(this, 'node');
    this.relationships = new TrackedRelationships(this, 'relationship');
  }

  get seq(): number {
    return this.source.seq;
  }

  get clockUs(): number {
    this.wakeOnTick();
    return this.source.clockUs;
  }

  get catalog(): Catalog {
    return this.source.catalog;
  }

  /** The graph must have the same rules of decay. */
  moveTo(source: Graph): void {
    this.source = source;
    this.nodes.source = source.nodes;
    this.relationships.source = source.relationships;
  }

  wakeOnTick(): void {
    this.dependencies.wakeAt(Math.max(this.source.clockUs + 1, -Number.MAX_VALUE));
  }

  pin(): Graph {
    return this.source;
  }

  changesSince(other: Graph): Changes | undefined {
    return this.source.changesSince(other);
  }
}
