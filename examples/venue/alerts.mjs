// Reads the output of `orrery simulate`, and prints an alert whenever a row enters or leaves a view.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { openInMemory } from 'orrery';

/** The simulator's sensors never lose a robot, so this one's reports are withheld for a while. */
const HIDDEN = { id: 'robot-2', fromS: 3, toS: 8 };
const ROWS_PER_COMMIT = 500;

const db = openInMemory();
db.mutate(readFileSync(new URL('alerts.cypher', import.meta.url), 'utf8'));

let startMs;
function say(text) {
  const seconds = (db.stats().clockMs - startMs) / 1000;
  console.log(`${seconds.toFixed(1).padStart(5)} s  ${text}`);
}

db.subscribe({ view: 'crowded' }, ({ added, removed }) => {
  for (const { zone } of added) say(`more than 50 people are in the ${zone}`);
  for (const { zone } of removed) say(`the ${zone} has room again`);
});
db.subscribe({ view: 'lost' }, ({ added, removed }) => {
  for (const { robot } of added) say(`lost sight of ${robot}`);
  for (const { robot } of removed) say(`${robot} is back`);
});

const rows = [];
for await (const line of createInterface({ input: process.stdin })) {
  const row = JSON.parse(line);
  const timeMs = new Date(row.time).getTime();
  startMs ??= timeMs;
  const seconds = (timeMs - startMs) / 1000;
  if (row.id === HIDDEN.id && seconds >= HIDDEN.fromS && seconds < HIDDEN.toS) continue;
  if (rows.push(row) === ROWS_PER_COMMIT) db.observe(rows.splice(0));
}
db.observe(rows);
db.close();
