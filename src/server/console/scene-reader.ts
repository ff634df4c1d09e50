import {
  type ElementKind,
  type Elements,
  type Graph,
  isList,
  OBSERVATION_CLASSES,
  type ObservationClass,
  Point,
  rulesFor,
  type Value,
  WholeFloat,
} from '../../core/index.ts';
import { KEY } from '../../store/index.ts';
import type { Fading, Link, NodeIdentity } from './protocol.ts';

const STATE_SLOTS = 6;
const GEODETIC = 4;
const MAX_NAME_LENGTH = 80;
const MAX_CORNERS = 1000;
const IDENTITY_KEYS = [
  'id',
  'name',
  'frame_id',
  'polygon',
  'outline',
  'min_x',
  'min_y',
  'max_x',
  'max_y',
];

/** NaN for what is no number. */
export function numberOf(value: unknown): number {
  if (value instanceof WholeFloat) return value.value;
  return typeof value === 'number' ? value : Number.NaN;
}

/** Reads what a map needs from one graph. */
export class SceneReader {
  readonly #identityKeys: number[];
  readonly #pointKeys: number[];
  readonly #fadings = new Map<readonly string[], Fading | undefined>();

  constructor(private readonly graph: Graph) {
    const intern = (name: string) => graph.names.keys.intern(name);
    this.#identityKeys = IDENTITY_KEYS.map(intern);
    this.#pointKeys = ['position', 'location'].map(intern);
  }

  /** Whether a node's identity may differ from that in an earlier graph, given the keys written. */
  isNew(node: number, before: Graph, written: ReadonlySet<number>): boolean {
    if (!before.nodes.exists(node) || this.#identityKeys.some((key) => written.has(key))) {
      return true;
    }
    return before.nodes.tags(node) !== this.graph.nodes.tags(node);
  }

  identity(node: number): NodeIdentity {
    const { nodes } = this.graph;
    const values = this.#identityKeys.map((key) => nodes.property(node, key));
    const [id, name, frame, polygon, outline, ...box] = values;
    const caption = [id, name].find((each) => each !== null && typeof each !== 'object');
    return {
      node,
      labels: nodes.tags(node),
      id: typeof id === 'string' ? id : undefined,
      name: String(caption ?? `#${node}`).slice(0, MAX_NAME_LENGTH),
      frame: typeof frame === 'string' ? frame.slice(0, MAX_NAME_LENGTH) : undefined,
      outline: outlineOf(polygon ?? outline, box.map(numberOf)),
      fading: this.#fading('node', nodes.tags(node)),
    };
  }

  states(ids: readonly number[]): string {
    const { nodes } = this.graph;
    const states = new Float64Array(ids.length * STATE_SLOTS);
    let at = 0;
    for (const node of ids) {
      const { x, y, geodetic } = this.#position(node);
      const rank = OBSERVATION_CLASSES.indexOf(
        nodes.property(node, KEY._observation_class) as ObservationClass,
      );
      states[at++] = node;
      states[at++] = x;
      states[at++] = y;
      states[at++] = confidenceOf(nodes, node);
      states[at++] = numberOf(nodes.property(node, KEY._timestamp_ms));
      states[at++] = Math.max(rank, 0) + (geodetic ? GEODETIC : 0);
    }
    return Buffer.from(states.buffer).toString('base64');
  }

  link(link: number): Link {
    const { relationships } = this.graph;
    const tags = relationships.tags(link);
    const timeMs = numberOf(relationships.property(link, KEY._timestamp_ms));
    return {
      link,
      type: tags[0],
      start: relationships.start(link),
      end: relationships.end(link),
      confidence: confidenceOf(relationships, link),
      timeMs: Number.isFinite(timeMs) ? timeMs : null,
      fading: this.#fading('relationship', tags),
    };
  }

  #position(node: number): { x: number; y: number; geodetic: boolean } {
    const { nodes } = this.graph;
    for (const key of [KEY.x, KEY.longitude]) {
      const x = numberOf(nodes.property(node, key));
      const y = numberOf(nodes.property(node, key + 1));
      if (Number.isFinite(x + y)) return { x, y, geodetic: key === KEY.longitude };
    }
    const values = this.#pointKeys.map((key) => nodes.property(node, key));
    const point = values.find((value) => value instanceof Point);
    return point ?? { x: Number.NaN, y: Number.NaN, geodetic: false };
  }

  #fading(kind: ElementKind, tags: readonly string[]): Fading | undefined {
    if (!this.#fadings.has(tags)) {
      const { halfLifeUs, floor } = rulesFor(this.graph.catalog, kind, tags);
      this.#fadings.set(tags, Number.isFinite(halfLifeUs) ? { halfLifeUs, floor } : undefined);
    }
    return this.#fadings.get(tags);
  }
}

function confidenceOf(elements: Elements, id: number): number {
  const confidence = numberOf(elements.property(id, KEY._base_confidence));
  return Number.isFinite(confidence) ? confidence : 1;
}

function outlineOf(polygon: Value, [left, bottom, right, top]: number[]): number[] | undefined {
  let corners = [left, bottom, right, bottom, right, top, left, top];
  if (isList(polygon) && polygon.length >= 3 && polygon.length <= MAX_CORNERS) {
    corners = polygon.flatMap((each) => (each instanceof Point ? [each.x, each.y] : Number.NaN));
  }
  return corners.every(Number.isFinite) ? corners : undefined;
}
