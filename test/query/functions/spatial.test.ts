import { expect, test } from 'vitest';
import { answer, cases } from './evaluate.ts';

test.each(cases`
  point({x: 1, y: 2}).x, point({x: 1, y: 2, z: 3}).srid, point({x: 1, y: null}) => 1.0, 9157, null
  point({x: 190, y: 2, crs: 'WGS-84'}) => point({longitude: -170, latitude: 2, crs: 'wgs-84'})
  point({latitude: 91, longitude: 0}) => INVALID_ARGUMENT
  point({x: 1, y: 2, crs: 'cartesian-3d'}) => INVALID_ARGUMENT
  distance(point({x: 0, y: 0}), point({x: 3, y: 4})) => 5.0
  distance(point({x: 0, y: 0}), point({x: 3, y: 4, z: 0})) => null
  round(point.distance({latitude: 0, longitude: 179.5}, {latitude: 0, longitude: -179.5})) => 111320.0
`)('points: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  distance(a, b), point(b).y, point(bare), distance(a, bare) => 5.0, 4.0, null, null
  point.withinBBox(b, a, {x: 3, y: 5}), point.withinBBox(b, a, {x: 2, y: 5}) => true, false
`)('elements as points: %s', (cells, expected) => {
  expect(answer(`CREATE (a {x: 0, y: 0}), (b {x: 3.0, y: 4.0}), (bare) RETURN ${cells}`)).toBe(
    expected,
  );
});

test.each(cases`
  point.withinPolygon({x: 0.5, y: 1}, shape), point.withinPolygon({x: 2, y: 2}, shape) => true, false
  point.withinPolygon({x: 4, y: 1}, shape), point.withinPolygon({x: -1, y: 1}, shape) => true, false
  point.withinPolygon({x: 0.5, y: 3}, reverse(shape)), point.withinPolygon(null, shape) => true, null
  point.withinPolygon({x: 0, y: 0}, shape[..2]) => INVALID_ARGUMENT
`)('an L-shaped polygon: %s', (cells, expected) => {
  expect(
    answer(`WITH [[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]] AS shape RETURN ${cells}`),
  ).toBe(expected);
});

test.each(cases`
  point.withinPolygon(p, shape), point.withinPolygon({latitude: 0, longitude: 0}, shape) => true, false
  point.withinBBox(p, {latitude: -5, longitude: 170}, {latitude: 5, longitude: -170}) => true
`)('across the date line: %s', (cells, expected) => {
  expect(
    answer(
      `WITH {latitude: 0, longitude: -179} AS p, [[170, -5], [-170, -5], [-170, 5], [170, 5]] AS shape RETURN ${cells}`,
    ),
  ).toBe(expected);
});
