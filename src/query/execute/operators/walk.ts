import { NodeRef, RelationshipRef } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { PAUSE, type Stage } from '../pipeline.ts';
import type { Scope } from '../scope.ts';
import { idIn } from './adjacency.ts';
import { compileTerrain, Walker } from './walker.ts';

export function trails(operator: OperatorOf<'trails'>, scope: Scope): Stage {
  const { into, min, max = Infinity, reversed } = operator;
  const terrainOf = compileTerrain(operator, scope);
  const from = scope.slot(operator.from);
  const to = into ? scope.slot(operator.to) : scope.bind(operator.to);
  const slot = operator.relationship === undefined ? -1 : scope.bind(operator.relationship);
  return {
    rows: (emit) =>
      function* (frame, run) {
        const terrain = terrainOf(frame, run);
        const { graph } = terrain;
        const walker = new Walker(terrain, idIn(frame, from), max);
        for (let isNew = true; !walker.done; isNew = walker.step()) {
          const { trail, node } = walker;
          if (!isNew || trail.length < min || (into && node !== idIn(frame, to))) {
            if (run.tick()) yield PAUSE;
            continue;
          }
          if (!into) frame[to] = new NodeRef(graph, node);
          if (slot >= 0) {
            const list = trail.map((id) => new RelationshipRef(graph, id));
            frame[slot] = reversed ? list.reverse() : list;
            run.tick(list.length);
          }
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}

/**
 * Breadth first. A shortest walk to another node repeats no relationship, so it is a trail. Only the
 * way back to the start needs care: without a direction it must not return by the relationship it
 * left by, so it exists just where two branches of the search meet.
 */
export function reach(operator: OperatorOf<'reach'>, scope: Scope): Stage {
  const { into, min, max = Infinity } = operator;
  const undirected = operator.direction === 'both';
  const terrainOf = compileTerrain(operator, scope);
  const from = scope.slot(operator.from);
  const to = into ? scope.slot(operator.to) : scope.bind(operator.to);
  return {
    rows: (emit) =>
      function* (frame, run) {
        const terrain = terrainOf(frame, run);
        const start = idIn(frame, from);
        const target = into ? idIn(frame, to) : -1;
        const arrive = (node: number) => {
          if (!into) frame[to] = new NodeRef(terrain.graph, node);
          return !into || node === target ? emit(frame, run) : undefined;
        };
        let startGiven = min === 0;
        const first = startGiven && arrive(start);
        if (first) yield first;
        if (startGiven && start === target) return;

        // A branch is named by the relationship through which it left the start.
        const visits = new Map([[start, { depth: 0, branch: -1 }]]);
        for (const [node, { depth, branch }] of visits) {
          if (depth >= max) return;
          for (const id of terrain.exits(node)) {
            if (run.tick()) yield PAUSE;
            const next = terrain.cross(id, node);
            if (next < 0) continue;
            const via = depth === 0 ? id : branch;
            const met = visits.get(next);
            if (met) {
              const returns =
                next === start
                  ? !undirected || id !== branch
                  : undirected && met.branch !== via && depth + 1 + met.depth <= max;
              if (startGiven || !returns) continue;
              startGiven = true;
            } else visits.set(next, { depth: depth + 1, branch: via });
            const end = met ? start : next;
            const signal = arrive(end);
            if (signal) yield signal;
            if (end === target) return;
          }
        }
      },
  };
}
