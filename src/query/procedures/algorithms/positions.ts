import { Pace, type Task } from '../../../algebra/index.ts';
import { type Graph, numberOf, Point } from '../../../core/index.ts';

const READ_STEPS = 200;

/**
 * Where each node is, if anywhere. Unless a property is named, that is its `x`, `y` and `z`, or its
 * `longitude`, `latitude` and `height`, or else a point in `position`.
 */
export function* positionsOf(
  graph: Graph,
  ids: Int32Array,
  property?: string,
): Task<(Point | undefined)[]> {
  const read = (id: number, name: string) => {
    const key = graph.names.keys.find(name);
    return key === undefined ? null : graph.nodes.property(id, key);
  };
  const flat = (id: number, geodetic: boolean, ...names: string[]) => {
    const [x, y, z] = names.map((name) => numberOf(read(id, name)));
    return x === undefined || y === undefined ? null : new Point(geodetic, x, y, z ?? null);
  };
  const positionOf = (id: number) =>
    property === undefined
      ? (flat(id, false, 'x', 'y', 'z') ??
        flat(id, true, 'longitude', 'latitude', 'height') ??
        read(id, 'position'))
      : read(id, property);

  const points: (Point | undefined)[] = [];
  const pace = new Pace();
  for (const id of ids) {
    const at = graph.nodes.exists(id) ? positionOf(id) : null;
    points.push(at instanceof Point && Number.isFinite(at.x + at.y + (at.z ?? 0)) ? at : undefined);
    if (pace.due(READ_STEPS)) yield;
  }
  return points;
}
