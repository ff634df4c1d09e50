import { Pace, type Task } from '../algebra/index.ts';
import type { Proximity } from './proximity.ts';

export interface Clusters {
  /** Numbered from 0 in the order found; -1 for noise. */
  readonly clusters: Int32Array;
  /** 1 for a point with enough neighbours to extend its cluster. */
  readonly core: Uint8Array;
}

/** Clusters by density. `minPoints` counts the point itself; a point on two borders joins the first. */
export function* dbscan(proximity: Proximity, minPoints: number): Task<Clusters> {
  const size = proximity.points.length;
  const clusters = new Int32Array(size).fill(-1);
  const core = new Uint8Array(size);
  const pace = new Pace();
  for (let seed = 0, cluster = 0; seed < size; seed++) {
    if (clusters[seed] >= 0) continue;
    const members = [seed];
    for (const point of members) {
      const near = proximity.around(point);
      if (pace.due(1000 + 50 * near.length)) yield;
      if (near.length < minPoints) continue;
      core[point] = 1;
      for (const other of near) {
        if (clusters[other] >= 0) continue;
        clusters[other] = cluster;
        if (other !== point) members.push(other);
      }
    }
    if (core[seed]) cluster++;
  }
  return { clusters, core };
}
