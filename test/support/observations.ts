import fc from 'fast-check';
import { expect } from 'vitest';
import { float, OrreryError } from '../../src/core/index.ts';

/** An observation with every field filled in. `timeMs` stands for `timeUs`, and `x` and `y` for a position. */
export function observation({
  timeMs = 1000,
  x = undefined,
  y = 0,
  properties = null,
  ...rest
} = {}) {
  return {
    label: 'Person',
    id: 'p',
    relation: null,
    source: 'cam',
    timeUs: timeMs * 1000,
    confidence: 1,
    class: 'observed',
    position: x === undefined ? null : { geodetic: false, x, y, z: null },
    properties: properties && new Map(Object.entries(properties)),
    retract: false,
    offset: 0,
    ...rest,
  };
}

export function batch(observations, rest = {}) {
  return { world: 'default', position: null, observations, rejections: [], ...rest };
}

/** Few subjects, sources and times, so that ties, retractions and expiry meet each other often. */
export const anyObservation = fc
  .record({
    label: fc.constantFrom('Person', 'Person', 'Robot'),
    id: fc.constantFrom('a', 'b', 'c'),
    relation: fc.option(
      fc.record({
        type: fc.constantFrom('NEAR', 'SEES'),
        targetLabel: fc.constant('Person'),
        targetId: fc.constantFrom('a', 'b'),
      }),
      { freq: 2 },
    ),
    source: fc.constantFrom('cam-1', 'cam-2', 'beacon'),
    timeMs: fc.nat(12).map((step) => step * 125),
    confidence: fc.constantFrom(0, 0.3, 0.5, 0.9, 1),
    class: fc.constantFrom('observed', 'observed', 'inferred', 'predicted'),
    position: fc.option(
      fc.record({
        geodetic: fc.constant(false),
        x: fc.constantFrom(-1.5, 0, 2, 7.25),
        y: fc.constantFrom(0, 3),
        z: fc.constantFrom(null, null, 1, 2.5),
      }),
    ),
    properties: fc.option(
      fc.dictionary(
        fc.constantFrom('name', 'size', 'z'),
        fc.constantFrom(null, 'a', 'b', 1, float(1), 2.5, true, [1, 2]),
        { maxKeys: 2 },
      ),
    ),
    retract: fc.nat(5).map((roll) => roll === 0),
  })
  .map(observation);

/** The rows of a query as plain objects. */
export function rowsOf(reader, query, parameters = undefined) {
  return reader.query(query, parameters).rows.map((row) => row.toObject());
}

/** The error that `action` throws, which must be an OrreryError. */
export function failureOf(action) {
  let thrown: unknown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(OrreryError);
  return thrown as OrreryError;
}
