import { apply, eWiseAdd, type Matrix, Pace, type Task, valueAt } from '../algebra/index.ts';

/** The capacities, with an entry of 0 opposite each one-way edge, and the place of each opposite. */
function residualNetwork(a: Matrix) {
  const noWayBack = apply(a.transpose(), () => 0);
  const network = eWiseAdd('plus', a, noWayBack);
  const cursors = network.offsets.slice();
  return { network, opposite: network.indices.map((column) => cursors[column]++) };
}

/** The value of a greatest flow, by Dinic's method. Capacities must not be negative. */
export function* maxFlow(a: Matrix, source: number, sink: number): Task<number> {
  const { network, opposite } = a.cached(residualNetwork);
  const { offsets, indices } = network;
  const room = Float64Array.from(indices, (_, at) => valueAt(network, at));
  const pace = new Pace();
  let flow = 0;
  for (;;) {
    const levels = levelsFrom(network, room, source);
    if (levels[sink] < 0) return flow;
    if (pace.due(network.rows + network.count)) yield;

    const cursors = offsets.slice();
    const trail: number[] = [];
    for (let node = source; cursors[source] < offsets[source + 1]; ) {
      const at = cursors[node];
      if (node === sink) {
        flow += augment(trail, room, opposite);
      } else if (at === offsets[node + 1]) {
        levels[node] = -1;
        trail.pop();
      } else if (room[at] > 0 && levels[indices[at]] === levels[node] + 1) {
        trail.push(at);
      } else {
        cursors[node]++;
      }
      if (pace.due(node === sink ? levels[sink] : 3)) yield;
      node = trail.length > 0 ? indices[trail[trail.length - 1]] : source;
    }
  }
}

/** Fills the narrowest edge of a trail, and cuts the trail back to before it. */
function augment(trail: number[], room: Float64Array, opposite: Int32Array): number {
  const amount = trail.reduce((least, at) => Math.min(least, room[at]), Number.POSITIVE_INFINITY);
  for (const at of trail) {
    room[at] -= amount;
    room[opposite[at]] += amount;
  }
  trail.length = trail.findIndex((at) => room[at] === 0);
  return amount;
}

function levelsFrom({ rows, offsets, indices }: Matrix, room: Float64Array, source: number) {
  const levels = new Int32Array(rows).fill(-1);
  levels[source] = 0;
  const queue = [source];
  for (const node of queue) {
    for (let at = offsets[node]; at < offsets[node + 1]; at++) {
      if (room[at] <= 0 || levels[indices[at]] >= 0) continue;
      levels[indices[at]] = levels[node] + 1;
      queue.push(indices[at]);
    }
  }
  return levels;
}
