import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Proximity, separation } from '../../src/algorithms/index.ts';
import { Point } from '../../src/core/index.ts';
import { openInMemory } from '../../src/database/index.ts';

test('the grid finds exactly the points that a scan finds, at the poles and the date line too', () => {
  const around = (...centres: number[]) =>
    fc.tuple(fc.constantFrom(...centres), fc.nat(20)).map(([centre, step]) => {
      return centre - (Math.sign(centre) * step) / 1e4;
    });
  const height = fc.option(fc.integer({ min: -50, max: 50 }));
  const flat = fc.integer({ min: -200, max: 200 });
  const point = fc.oneof(
    fc.tuple(flat, flat, height).map((place) => new Point(false, ...place)),
    fc.tuple(around(-180, 180, 9), around(90, 45), height).map((at) => new Point(true, ...at)),
  );
  const property = fc.property(
    fc.array(point, { minLength: 30 }),
    fc.nat(150),
    (points, radius) => {
      const proximity = new Proximity(points, radius);
      for (const [index, centre] of points.entries()) {
        const scanned = [...points.keys()].filter((at) => separation(centre, points[at]) <= radius);
        expect(proximity.around(index).sort((a, b) => a - b)).toEqual(scanned);
      }
    },
  );
  fc.assert(property, { seed: 8, numRuns: 40 });
});

function rowsOf(setUp: string, query: string) {
  const db = openInMemory();
  db.mutate(setUp);
  const { rows } = db.query(query);
  db.close();
  return rows.map((row) => row.values);
}

test('dbscan tells core points, borders and noise apart', () => {
  const rows = rowsOf(
    'CREATE (:Nowhere) WITH [0, 1, 2, 3, 10, 20, 21, 22] AS xs UNWIND xs AS x CREATE ({x: x, y: 0})',
    'CALL algo.dbscan(1, 3) YIELD cluster, core RETURN cluster, core',
  );
  expect(rows.map(([cluster]) => cluster)).toEqual([0, 0, 0, 0, null, 1, 1, 1]);
  expect(rows.map(([, core]) => Number(core))).toEqual([0, 1, 1, 0, 0, 0, 1, 0]);
});

test('nearestNodes takes flat and point positions, and keeps the two systems apart', () => {
  const places = `CREATE (:P {name: 'flat', x: 3, y: 4, z: 9}), (:P {name: 'far', x: 30, y: 40}),
    (:P {name: 'point', position: point({x: 0, y: 1})}), (:Q {name: 'other', x: 0, y: 0}),
    (:P {name: 'equator', latitude: 0, longitude: 1})`;
  const nearest = (args: string) =>
    rowsOf(places, `CALL algo.nearestNodes(${args}) YIELD name, distance RETURN name, distance`);
  expect(nearest("point({x: 0, y: 0}), 'P', 2").join(' ')).toBe('point,1 flat,5');
  expect(nearest('point({x: 0, y: 0}), {radius: 1}').join(' ')).toBe('other,0 point,1');
  expect(nearest("point({x: 0, y: 0}), 'P', 0")).toEqual([]);
  expect(nearest('point({latitude: 0, longitude: 0})')).toEqual([
    ['equator', expect.closeTo(111_250, -3)],
  ]);
});
