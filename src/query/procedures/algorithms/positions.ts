import { Pace, type Task } from '../../../algebra/index.ts';
import { type Graph, numberOf, Point } from '../../../core/index.ts';
import { propertyOf } from './scope.ts';

const READ_STEPS = 200;

/**
 * Where a node is, if anywhere. Unless a property is named, that is its `x`, `y` and `z`, or its
 * `longitude`, `latitude` and `height`, or else a point in `position`.
 */
export function positionOf(graph: Graph, id: number, property?: string): Point | undefined {
  if (!graph.nodes.exists(id)) return undefined;
  const flat = (geodetic: boolean, ...names: string[]) => {
    const [x, y, z] = names.map((name) => numberOf(propertyOf(graph, id, name)));
    return x === undefined || y === undefined ? null : new Point(geodetic, x, y, z ?? null);
  };
  const at =
    property === undefined
      ? (flat(false, 'x', 'y', 'z') ??
        flat(true, 'longitude', 'latitude', 'height') ??
        propertyOf(graph, id, 'position'))
      : propertyOf(graph, id, property);
  return at instanceof Point && Number.isFinite(at.x + at.y + (at.z ?? 0)) ? at : undefined;
}

export function* positionsOf(
  graph: Graph,
  ids: Int32Array,
  property?: string,
): Task<(Point | undefined)[]> {
  const points: (Point | undefined)[] = [];
  const pace = new Pace();
  for (const id of ids) {
    points.push(positionOf(graph, id, property));
    if (pace.due(READ_STEPS)) yield;
  }
  return points;
}
