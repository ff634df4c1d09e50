import { type Graph, isList, NodeRef, Path, RelationshipRef } from '../../../core/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { type Loop, PAUSE, type Stage } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { Adjacency, idIn, isUsed, otherEnd } from './adjacency.ts';

export function expand(operator: OperatorOf<'expand'>, scope: Scope): Stage {
  const { into } = operator;
  const graphOf = scope.graph;
  const adjacency = new Adjacency(operator, scope);
  const used = operator.distinctFrom.map((name) => scope.slot(name));
  const from = scope.slot(operator.from);
  const to = into ? scope.slot(operator.to) : scope.bind(operator.to);
  const slot = operator.relationship === undefined ? -1 : scope.bind(operator.relationship);
  return {
    rows(emit) {
      const follow = (graph: Graph, id: number, node: number, frame: Frame, run: Run) => {
        if (isUsed(frame, used, id)) return run.tick() ? PAUSE : undefined;
        if (slot >= 0) frame[slot] = new RelationshipRef(graph, id);
        if (!into) frame[to] = new NodeRef(graph, otherEnd(graph.relationships, id, node));
        return emit(frame, run);
      };
      function* each(graph: Graph, ids: readonly number[], frame: Frame, run: Run): Loop {
        const node = idIn(frame, from);
        for (let i = 0; i < ids.length; i++) {
          const signal = follow(graph, ids[i], node, frame, run);
          if (signal) yield signal;
        }
      }
      return (frame, run) => {
        const graph = graphOf(run);
        const node = idIn(frame, from);
        const ids = into
          ? adjacency.between(graph.relationships, node, idIn(frame, to))
          : adjacency.of(graph.relationships, node);
        if (ids.length === 1) return follow(graph, ids[0], node, frame, run);
        return ids.length > 0 ? each(graph, ids, frame, run) : undefined;
      };
    },
  };
}

export function ends(operator: OperatorOf<'ends'>, scope: Scope): Stage {
  const { direction, fromBound, into } = operator;
  const graphOf = scope.graph;
  const adjacency = new Adjacency(operator, scope);
  const used = operator.distinctFrom.map((name) => scope.slot(name));
  const slot = scope.slot(operator.relationship);
  const from = fromBound ? scope.slot(operator.from) : scope.bind(operator.from);
  const to = into ? scope.slot(operator.to) : scope.bind(operator.to);
  const bind = (frame: Frame, run: Run, forward: boolean): boolean => {
    const graph = graphOf(run);
    const { relationships } = graph;
    const id = idIn(frame, slot);
    if (!adjacency.admits(relationships.type(id)) || isUsed(frame, used, id)) return false;
    const first = forward ? relationships.start(id) : relationships.end(id);
    const second = forward ? relationships.end(id) : relationships.start(id);
    if (direction === 'both' && !forward && first === second) return false;
    if (!fromBound) frame[from] = new NodeRef(graph, first);
    if (!into) frame[to] = new NodeRef(graph, second);
    return idIn(frame, from) === first && idIn(frame, to) === second;
  };
  if (direction !== 'both') return { pass: (frame, run) => bind(frame, run, direction === 'out') };
  return {
    rows: (emit) =>
      function* (frame, run) {
        for (const forward of [true, false]) {
          const signal = bind(frame, run, forward) && emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}

export function path(operator: OperatorOf<'path'>, scope: Scope): Stage {
  const start = scope.slot(operator.start);
  const parts = operator.relationships.map((name) => scope.slot(name));
  const slot = scope.bind(operator.variable);
  return {
    pass(frame) {
      const steps = parts.flatMap((part) => (isList(frame[part]) ? frame[part] : [frame[part]]));
      const relationships = steps as RelationshipRef[];
      let node = frame[start] as NodeRef;
      const nodes = [node];
      for (const { graph, id } of relationships) {
        node = new NodeRef(graph, otherEnd(graph.relationships, id, node.id));
        nodes.push(node);
      }
      frame[slot] = new Path(nodes, relationships);
      return true;
    },
  };
}
