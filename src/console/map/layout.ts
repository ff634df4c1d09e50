import { signal } from '@preact/signals';
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { Entity, Scene } from '../state/scene.ts';
import type { Space } from './space.ts';

export const MAX_LAID_OUT = 5000;
const MAX_SPRINGS = 20_000;
const FRAME_BUDGET_MS = 10;

interface Body {
  x?: number;
  y?: number;
}

/** Places a graph by its relationships, a few steps in each frame until it settles. */
export class ForceLayout implements Space {
  readonly kind = 'layout';
  /** Rises while the layout moves. */
  readonly steps = signal(0);
  readonly #simulation = forceSimulation<Body>()
    .force('charge', forceManyBody().strength(-160).theta(1.2))
    .force('x', forceX().strength(0.06))
    .force('y', forceY().strength(0.08))
    .alphaDecay(0.04)
    .stop();
  #bodies = new Map<number, Body>();
  #scene: Scene | undefined;
  #membership = 0;
  #frame = 0;

  uOf = ({ identity }: Entity) => this.#bodies.get(identity.node)?.x ?? Number.NaN;
  vOf = ({ identity }: Entity) => this.#bodies.get(identity.node)?.y ?? Number.NaN;
  u = () => Number.NaN;
  v = () => Number.NaN;
  metresPerUnit = () => Number.NaN;

  /** Nodes that it has placed before start from where they are. */
  arrange(scene: Scene): this {
    if (scene === this.#scene && scene.membership === this.#membership) return this;
    [this.#scene, this.#membership] = [scene, scene.membership];
    const known = this.#bodies;
    const nodes = [...scene.entities.keys()].slice(0, MAX_LAID_OUT);
    this.#bodies = new Map(nodes.map((node) => [node, known.get(node) ?? {}]));
    const all = [...scene.links.values()].flatMap(({ start, end }) => {
      const [source, target] = [this.#bodies.get(start), this.#bodies.get(end)];
      return source && target && source !== target ? { source, target } : [];
    });
    const stride = Math.ceil(all.length / MAX_SPRINGS);
    const springs = all.filter((_, at) => at % stride === 0);
    const newcomers = nodes.filter((node) => !known.has(node)).length;
    this.#simulation
      .force('link', null)
      .nodes([...this.#bodies.values()])
      .force('link', forceLink(springs).distance(60))
      .alpha(Math.max(this.#simulation.alpha(), 0.1, newcomers / (nodes.length || 1)));
    this.#frame ||= requestAnimationFrame(this.#step);
    return this;
  }

  readonly #step = (): void => {
    const simulation = this.#simulation;
    const isMoving = () => simulation.alpha() > 0.005;
    const untilMs = performance.now() + FRAME_BUDGET_MS;
    while (isMoving() && performance.now() < untilMs) simulation.tick();
    this.#frame = isMoving() ? requestAnimationFrame(this.#step) : 0;
    this.steps.value++;
  };
}
