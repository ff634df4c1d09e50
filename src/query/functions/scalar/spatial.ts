import { isList, isMap, Point, pointDistance, type Value } from '../../../core/index.ts';
import { alsoNamed, scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { argumentError } from '../errors.ts';
import { readPoint, withinBox, withinPolygon } from '../geometry.ts';
import { floatOrNull } from '../numbers.ts';
import { property } from '../operators/access.ts';

/** An element's position is kept in its properties, so an element can stand for a point. */
function pointOf(value: Value): Point | null {
  if (value instanceof Point || value === null) return value;
  return readPoint((key) => (isMap(value) || !isSystemKey(key) ? property(value, key) : null));
}

/** On an element these are ordinary properties, which say nothing about its position. */
function isSystemKey(key: string): boolean {
  return key === 'crs' || key === 'srid';
}

function located(name: string) {
  const parameter = takes.oneOf(name, ['Point', 'Map', 'Node', 'Relationship']);
  const read = (value: Value) => (parameter.read(value) === undefined ? undefined : pointOf(value));
  return { ...parameter, read };
}

/** A pair is `[x, y]`, or `[longitude, latitude]` beside a geodetic point. */
function vertexOf(value: Value, geodetic: boolean): Point | null {
  if (!isList(value)) return pointOf(value);
  if (value.length !== 2) throw argumentError('A vertex given as a list must have two numbers.');
  const [x, y] = geodetic ? ['longitude', 'latitude'] : ['x', 'y'];
  return pointOf(
    new Map([
      [x, value[0]],
      [y, value[1]],
    ]),
  );
}

export function spatialFunctions(): ScalarFunction[] {
  return [
    scalar({
      name: 'point',
      description: 'The point at the x, y, z or latitude, longitude, height of a map or element.',
      parameters: [located('input')],
      returns: ['Point'],
      body: ([point]) => point,
    }),
    ...alsoNamed(
      ['distance'],
      scalar({
        name: 'point.distance',
        description: 'The distance between two points or positioned elements; metres if geodetic.',
        parameters: [located('from'), located('to')],
        returns: ['Float'],
        body: ([from, to]) => from && to && floatOrNull(pointDistance(from, to)),
      }),
    ),
    scalar({
      name: 'point.withinBBox',
      description: 'Whether a point lies in a box, edges included.',
      parameters: [located('point'), located('lowerLeft'), located('upperRight')],
      returns: ['Boolean'],
      body: ([point, low, high]) => point && low && high && withinBox(point, low, high),
    }),
    scalar({
      name: 'point.withinPolygon',
      description: 'Whether a point lies in a polygon of points or [x, y] pairs, edges included.',
      parameters: [located('point'), takes.list('vertices')],
      returns: ['Boolean'],
      body([point, list]) {
        if (list.length < 3) throw argumentError('A polygon needs at least three vertices.');
        if (point === null) return null;
        const vertices = list.map((vertex) => vertexOf(vertex, point.geodetic));
        return vertices.every((vertex) => vertex !== null) ? withinPolygon(point, vertices) : null;
      },
    }),
  ];
}
