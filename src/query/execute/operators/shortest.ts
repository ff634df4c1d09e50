import { RelationshipRef } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { PAUSE, ROW, type Stage, segmentsOf, signalsOf } from '../pipeline.ts';
import type { Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { idIn, otherEnd } from './adjacency.ts';
import { compileTerrain, type Terrain, Walker } from './walker.ts';

/** A trail from start to end, as the ids of its relationships, or only a chance to pause. */
type Candidate = readonly number[] | typeof PAUSE;

/** A breadth-first search from one end. */
class Front {
  depth = 0;
  nodes: number[];
  /** For each node reached, the last relationship of every shortest way to it. */
  readonly arrivals: Map<number, number[]>;

  constructor(
    private readonly terrain: Terrain,
    origin: number,
    private readonly backwards: boolean,
  ) {
    this.nodes = [origin];
    this.arrivals = new Map([[origin, []]]);
  }

  *advance(run: Run): Generator<Candidate> {
    const level = new Map<number, number[]>();
    for (const node of this.nodes) {
      if (run.tick()) yield PAUSE;
      for (const id of this.terrain.exits(node, this.backwards)) {
        if (run.tick()) yield PAUSE;
        const next = this.terrain.cross(id, node);
        if (next < 0 || this.arrivals.has(next)) continue;
        const ways = level.get(next);
        if (ways) ways.push(id);
        else level.set(next, [id]);
      }
    }
    for (const [node, ways] of level) {
      this.arrivals.set(node, ways);
      if (run.tick()) yield PAUSE;
    }
    this.nodes = [...level.keys()];
    this.depth++;
  }

  /** Every shortest way from a node of the newest level to the origin. The array is reused. */
  *waysBack(start: number): Generator<readonly number[]> {
    const { relationships } = this.terrain.graph;
    const way: number[] = [];
    const stack = [{ node: start, next: 0 }];
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const id = this.arrivals.get(top.node)?.[top.next++];
      if (way.length === this.depth) yield way;
      if (id === undefined) {
        stack.pop();
        way.pop();
      } else {
        way.push(id);
        stack.push({ node: otherEnd(relationships, id, top.node), next: 0 });
      }
    }
  }
}

interface Search {
  readonly terrain: Terrain;
  readonly start: number;
  readonly end: number;
  readonly min: number;
  readonly max: number;
  /** Whether a trail has been accepted, so that no longer one is wanted. */
  satisfied(): boolean;
}

/**
 * Trails in order of length. The shortest come from searching from both ends until they meet. Only
 * if the query rejects them all are longer ones tried, exhaustively, a length at a time.
 */
function* candidates(search: Search, run: Run): Generator<Candidate> {
  const { terrain, start, end, min, max } = search;
  if ((start === end && min > 0) || !terrain.admits(start) || !terrain.admits(end)) return;
  const [ahead, behind] = [new Front(terrain, start, false), new Front(terrain, end, true)];
  let meetings = start === end ? [start] : [];
  while (meetings.length === 0) {
    const [small, large] =
      ahead.nodes.length <= behind.nodes.length ? [ahead, behind] : [behind, ahead];
    if (small.nodes.length === 0 || ahead.depth + behind.depth >= max) return;
    yield* small.advance(run);
    meetings = small.nodes.filter((node) => large.arrivals.has(node));
  }
  const distance = ahead.depth + behind.depth;
  for (const node of distance >= min ? meetings : []) {
    for (const first of ahead.waysBack(node)) {
      for (const second of behind.waysBack(node)) yield first.toReversed().concat(second);
    }
  }

  let longer = true;
  for (let length = Math.max(distance + 1, min); length <= max && longer; length++) {
    if (search.satisfied()) return;
    longer = false;
    for (const walker = new Walker(terrain, start, length); !walker.done; ) {
      if (run.tick()) yield PAUSE;
      if (!walker.step() || walker.trail.length < length) continue;
      longer = true;
      if (walker.node === end) yield walker.trail;
    }
  }
}

export function shortest(operator: OperatorOf<'shortest'>, scope: Scope): Stage {
  const { all, single, min, max = Infinity } = operator;
  const terrainOf = compileTerrain(operator, scope);
  const [from, to] = [scope.slot(operator.from), scope.slot(operator.to)];
  const slot = scope.bind(operator.relationship);
  const [accept] = segmentsOf(scope.stages(operator.accept));
  return {
    rows: (emit) =>
      function* (frame, run) {
        const terrain = terrainOf(frame, run);
        const [start, end] = [idIn(frame, from), idIn(frame, to)];
        let accepted = false;
        const search = { terrain, start, end, min, max, satisfied: () => accepted };
        for (const trail of candidates(search, run)) {
          if (trail === PAUSE || run.tick(1 + trail.length)) yield PAUSE;
          if (trail === PAUSE) continue;
          const list = trail.map((id) => new RelationshipRef(terrain.graph, id));
          frame[slot] = single ? list[0] : list;
          let passed = false;
          for (const signal of signalsOf(accept(frame, run), run)) {
            if (signal === ROW) passed = true;
            else yield signal;
          }
          if (!passed) continue;
          accepted = true;
          const signal = emit(frame, run);
          if (signal) yield signal;
          if (!all) return;
        }
      },
  };
}
