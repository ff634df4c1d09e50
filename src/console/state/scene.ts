import { decayed, type Rules } from '../../core/index.ts';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import type { Selection } from './place.ts';

const STATE_SLOTS = 6;
const GEODETIC = 4;
const TRAIL_POINTS = 60;
/** In a larger scene trails would hide the entities, and take most of each frame. */
const MAX_TRAILED = 1000;
const UNLABELLED = '(no label)';

export interface Entity {
  identity: Protocol.NodeIdentity;
  /** The first label, which gives it its colour. */
  label: string;
  /** NaN without a position. */
  x: number;
  y: number;
  geodetic: boolean;
  confidence: number;
  timeMs: number;
  /** Its class, as an index of OBSERVATION_CLASSES. */
  rank: number;
  /** Where it has been since the last jump in time, as x, y, x, y… */
  trail: number[];
}

function doublesOf(base64: string): Float64Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Float64Array(bytes.buffer);
}

export function newEntity(identity: Protocol.NodeIdentity): Entity {
  const label = identity.labels[0] ?? UNLABELLED;
  const [x, y, timeMs] = [Number.NaN, Number.NaN, Number.NaN];
  return { identity, label, x, y, geodetic: false, confidence: 1, timeMs, rank: 0, trail: [] };
}

export function selectionOf({ labels, id, node }: Protocol.NodeIdentity): Selection {
  return id !== undefined && labels.length > 0 ? { label: labels[0], id } : { node };
}

/** The page's copy of one moment of the graph: enough to draw it. */
export class Scene {
  entities = new Map<number, Entity>();
  readonly links = new Map<number, Protocol.Link>();
  /** Entities by label. */
  census = new Map<string, number>();
  /** The frames that its entities name. */
  frames = new Set<string>();
  token = '';
  seq = 0;
  clockMs: number | null = null;
  nodeCount = 0;
  linkCount = 0;
  /** Rises when an element comes or goes. */
  membership = 0;

  /** `continues` says that time has run on to here, rather than jumped, so trails go on. */
  apply(delta: Protocol.SceneDelta, continues: boolean): void {
    const before = this.entities;
    if (delta.reset) {
      this.entities = new Map();
      this.links.clear();
    }
    const linksBefore = this.links.size;
    for (const node of delta.goneNodes) this.entities.delete(node);
    for (const link of delta.goneLinks) this.links.delete(link);
    for (const link of delta.links) this.links.set(link.link, link);
    for (const identity of delta.identities) {
      const fresh = newEntity(identity);
      const known = before.get(identity.node);
      const isSame = known !== undefined && known.identity.id === identity.id;
      this.entities.set(identity.node, isSame ? { ...known, identity, label: fresh.label } : fresh);
    }
    if (!continues) for (const entity of this.entities.values()) entity.trail.length = 0;
    this.#move(doublesOf(delta.states), continues && this.entities.size <= MAX_TRAILED);

    const turnover = delta.identities.length + delta.goneNodes.length + delta.goneLinks.length;
    if (delta.reset || turnover > 0 || this.links.size !== linksBefore) this.recount();
    this.token = delta.token;
    this.seq = delta.seq;
    this.clockMs = delta.clockMs;
    this.nodeCount = delta.nodeCount;
    this.linkCount = delta.linkCount;
  }

  /** A confidence as it reads at this scene's clock. */
  faded(confidence: number, timeMs: number | null, fading: Protocol.Fading | undefined): number {
    if (fading === undefined || timeMs === null || this.clockMs === null) return confidence;
    return decayed(confidence, (this.clockMs - timeMs) * 1000, fading as Rules);
  }

  confidenceOf({ confidence, timeMs, identity }: Entity): number {
    return this.faded(confidence, timeMs, identity.fading);
  }

  find(wanted: Selection | undefined): Entity | undefined {
    if (wanted === undefined) return undefined;
    if ('node' in wanted) return this.entities.get(wanted.node);
    for (const entity of this.entities.values()) {
      const { id, labels } = entity.identity;
      if (id === wanted.id && labels.includes(wanted.label)) return entity;
    }
    return undefined;
  }

  #move(states: Float64Array, leavesTrails: boolean): void {
    for (let at = 0; at < states.length; at += STATE_SLOTS) {
      const entity = this.entities.get(states[at]);
      if (entity === undefined) continue;
      const { trail, x, y } = entity;
      if (leavesTrails && states[at + 4] > entity.timeMs && !Number.isNaN(x)) {
        if (trail.push(x, y) > 2 * TRAIL_POINTS) trail.splice(0, 2);
      }
      entity.x = states[at + 1];
      entity.y = states[at + 2];
      entity.confidence = states[at + 3];
      entity.timeMs = states[at + 4];
      entity.rank = states[at + 5] % GEODETIC;
      entity.geodetic = states[at + 5] >= GEODETIC;
    }
  }

  recount(): void {
    this.membership++;
    this.census = new Map();
    this.frames = new Set();
    for (const { label, identity } of this.entities.values()) {
      if (identity.frame) this.frames.add(identity.frame);
      this.census.set(label, (this.census.get(label) ?? 0) + 1);
    }
  }
}
