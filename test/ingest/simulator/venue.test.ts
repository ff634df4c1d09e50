import { describe, expect, it } from 'vitest';
import {
  distanceM,
  HALL,
  realTimeTicks,
  SENSORS,
  Venue,
  type VenueOptions,
} from '../../../src/ingest/index.ts';

function run(options: VenueOptions, count = 300) {
  const venue = new Venue(options);
  const ticks = Array.from({ length: count }, () => venue.step());
  const reports = [...ticks.flatMap((tick) => tick.reports), ...venue.finish()];
  return { ticks, reports, texts: reports.map((report) => JSON.stringify(report)) };
}

const CLEAN = { late: 0, duplicate: 0, drop: 0 };

describe('the venue', () => {
  it('follows from its seed', () => {
    expect(run({ seed: 7 }, 50).texts).toEqual(run({ seed: 7 }, 50).texts);
    expect(run({ seed: 7 }, 50).texts).not.toEqual(run({ seed: 8 }, 50).texts);
  });

  it('delays, repeats and drops reports without changing them', () => {
    const clean = run(CLEAN).texts;
    const late = run({ ...CLEAN, late: 0.3 }).texts;
    expect(late).not.toEqual(clean);
    expect(late.toSorted()).toEqual(clean.toSorted());

    const repeated = run({ ...CLEAN, duplicate: 0.2 }).texts;
    expect(new Set(repeated)).toEqual(new Set(clean));
    expect(repeated.length / clean.length).toBeCloseTo(1.2, 1);

    const thinned = run({ ...CLEAN, drop: 0.2 }).texts;
    expect(new Set([...clean, ...thinned]).size).toBe(clean.length);
    expect(thinned.length / clean.length).toBeCloseTo(0.82, 1);
  });

  it('keeps everyone in the hall, seen by several sensors near where they are', () => {
    const { ticks } = run({ ...CLEAN, people: 5, robots: 1 });
    const places = ticks.flatMap(({ truth, reports }) => {
      const sensed = reports.flat().filter(({ source }) => SENSORS.some(({ id }) => id === source));
      return truth.map(({ id, position }) => {
        const seen = sensed.flatMap((each) => (each.id === id && each.position) || []);
        return { real: position ?? { x: -1, y: -1 }, seen };
      });
    });
    expect(places).toHaveLength(300 * 6);
    expect(
      places.filter(({ real: { x, y } }) => x < 0 || y < 0 || x > HALL.width || y > HALL.depth),
    ).toEqual([]);
    const errors = places.flatMap(({ real, seen }) => seen.map((each) => distanceM(each, real)));
    expect(errors.length / places.length).toBeGreaterThan(2);
    expect(Math.max(...errors)).toBeLessThan(5);
    expect(Math.max(...errors)).toBeGreaterThan(1);
  });

  it('retracts the zone that someone leaves', () => {
    const held = new Set<string>();
    const relations = run(CLEAN)
      .reports.flat()
      .filter(({ relation }) => relation);
    for (const { id, relation, retract } of relations) {
      held[retract ? 'delete' : 'add'](`${id} ${relation?.targetId}`);
    }
    expect(relations.some(({ retract }) => retract)).toBe(true);
    expect(held.size).toBe(15);
  });

  it('ticks in real time until told to stop', async () => {
    const stopper = new AbortController();
    const seen = [];
    for await (const tick of realTimeTicks(stopper.signal)) {
      if (seen.push(tick) === 3) stopper.abort();
    }
    expect(seen).toEqual([0, 1, 2]);
  });
});
