// A simulated robot drives down an aisle, past a pallet that stands well clear of its lane.
// Its planner asks Orrery what is ahead. Every report and every decision is printed as JSON Lines.
import { openInMemory } from 'orrery';

const START_MS = Date.UTC(2025, 2, 3, 9);
const TICK_MS = 100;
const METRES_PER_TICK = 0.1;
const PALLET = { label: 'Obstacle', id: 'pallet-7', x: 8, y: 1.5 };
/** At this tick a bump knocks the depth camera askew. It stays as sure of itself as before. */
const BUMP_TICK = 62;

const IN_THE_WAY = `
  MATCH (o:Obstacle) WHERE $x < o.x < $x + 3 AND abs(o.y) < 0.6
  RETURN o.id AS id`;

function* reports(tick) {
  const time = START_MS + tick * TICK_MS;
  const noise = ((tick * 7) % 5) / 100 - 0.02;
  const seen = (source, confidence, y) => {
    return { ...PALLET, source, time, confidence, y: Number(y.toFixed(2)) };
  };
  if (tick % 25 === 0) yield seen('ceiling-cam', 0.8, PALLET.y);
  yield seen('lidar', 0.7, PALLET.y + noise);
  yield seen('depth-cam', 0.95, PALLET.y - noise - (tick >= BUMP_TICK ? 1.8 : 0));
  yield { ...seen('tracker', 0.6, PALLET.y), class: 'predicted' };
}

const world = openInMemory();
let x = 0;
for (let tick = 0; tick < 80; tick++) {
  const rows = [...reports(tick)];
  world.observe(rows);
  const blocker = world.query(IN_THE_WAY, { x }).rows[0]?.get('id') ?? null;
  if (blocker === null) x = Number((x + METRES_PER_TICK).toFixed(2));
  const robot = { label: 'Robot', id: 'amr-1', source: 'planner', time: rows[0].time, x, y: 0 };
  rows.push({ ...robot, action: blocker === null ? 'drive' : 'stop', blocker });
  for (const row of rows) console.log(JSON.stringify(row));
}
