import { type Graph, NodeRef, RelationshipRef } from '../../../core/index.ts';
import { type Binding, OPPOSITE, type Walk } from '../../plan/index.ts';
import { compileCondition } from '../expressions/index.ts';
import type { Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { Adjacency, isUsed, otherEnd } from './adjacency.ts';

type ElementTest = (id: number, graph: Graph, frame: Frame, run: Run) => boolean;

function compileTests(
  tests: readonly Binding[],
  Ref: typeof NodeRef | typeof RelationshipRef,
  outer: Scope,
): ElementTest {
  if (tests.length === 0) return () => true;
  const compiled = tests.map(({ name, expression }) => {
    const scope = outer.child();
    return { slot: scope.bind(name), holds: compileCondition(expression, scope) };
  });
  return (id, graph, frame, run) =>
    compiled.every(({ slot, holds }) => {
      frame[slot] = new Ref(graph, id);
      return holds(frame, run);
    });
}

/** Where a walk may go from the row in the frame. */
export interface Terrain {
  readonly graph: Graph;
  /** The relationships to try from a node, going with the pattern or else `backwards`. */
  exits(node: number, backwards?: boolean): readonly number[];
  /** The node that a relationship leads to, or -1 if the walk may not take it. */
  cross(relationship: number, node: number): number;
  admits(node: number): boolean;
}

export function compileTerrain(walk: Walk, scope: Scope): (frame: Frame, run: Run) => Terrain {
  const graphOf = scope.graph;
  const forward = new Adjacency(walk, scope);
  const backward = new Adjacency({ types: walk.types, direction: OPPOSITE[walk.direction] }, scope);
  const used = walk.distinctFrom.map((name) => scope.slot(name));
  const relationshipPasses = compileTests(walk.eachRelationship, RelationshipRef, scope);
  const nodePasses = compileTests(walk.eachNode, NodeRef, scope);
  return (frame, run) => {
    const graph = graphOf(run);
    const { relationships } = graph;
    return {
      graph,
      exits: (node, backwards) => (backwards ? backward : forward).of(relationships, node),
      admits: (node) => nodePasses(node, graph, frame, run),
      cross(id, node) {
        if (isUsed(frame, used, id) || !relationshipPasses(id, graph, frame, run)) return -1;
        const next = otherEnd(relationships, id, node);
        return nodePasses(next, graph, frame, run) ? next : -1;
      },
    };
  };
}

/** Goes depth first through the trails from a node, a step at a time and without recursion. */
export class Walker {
  /** The relationships of the present trail, which ends at `node`. */
  readonly trail: number[] = [];
  node: number;
  readonly #onTrail = new Set<number>();
  readonly #forks: { readonly node: number; readonly exits: readonly number[]; next: number }[] =
    [];

  constructor(
    private readonly terrain: Terrain,
    start: number,
    private readonly maxLength: number,
  ) {
    this.node = start;
    this.#arrive();
  }

  get done(): boolean {
    return this.#forks.length === 0;
  }

  /** Does one unit of work, and says whether it led to a new trail. */
  step(): boolean {
    const fork = this.#forks[this.#forks.length - 1];
    if (fork.next === fork.exits.length) {
      this.#forks.pop();
      this.#onTrail.delete(this.trail.pop() ?? -1);
      return false;
    }
    const id = fork.exits[fork.next++];
    const node = this.#onTrail.has(id) ? -1 : this.terrain.cross(id, fork.node);
    if (node < 0) return false;
    this.trail.push(id);
    this.#onTrail.add(id);
    this.node = node;
    this.#arrive();
    return true;
  }

  #arrive(): void {
    const { node } = this;
    const exits = this.trail.length < this.maxLength ? this.terrain.exits(node) : [];
    this.#forks.push({ node, exits, next: 0 });
  }
}
