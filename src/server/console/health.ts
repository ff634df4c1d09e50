import { ANY_TAG, Point, pointDistance } from '../../core/index.ts';
import type { Database, DeadLetter, Reason } from '../../database/index.ts';
import { KEY } from '../../store/index.ts';
import type { Activity } from './activity.ts';
import { reasonsOf } from './entity.ts';
import type { Health, SourceHealth } from './protocol.ts';

const SAMPLED_ENTITIES = 300;
const SHOWN_LETTERS = 20;
const SHOWN_LETTER_BYTES = 200;
/** Dead letters are read from the log, so a steady flow of them is not looked at every time. */
const LETTERS_EVERY_MS = 10_000;

function* sampledClaims(database: Database, seq: number): Generator<Reason> {
  const { nodes } = seq === database.seq ? database.graph : database.at(seq).graph;
  const all = nodes.scan(ANY_TAG);
  const stride = Math.ceil(all.length / SAMPLED_ENTITIES);
  for (let at = 0; at < all.length; at += stride) {
    const [label] = nodes.tags(all[at]);
    const id = nodes.property(all[at], KEY.id);
    if (label !== undefined && typeof id === 'string') yield* reasonsOf(database, label, id, seq);
  }
}

function sourcesOf(database: Database, activity: Activity, seq: number): SourceHealth[] {
  const tallies = new Map<string, ReturnType<typeof blank>>();
  const blank = (lastMs: number) => ({ lastMs, claims: 0, outvoted: 0, distances: [] as number[] });
  if (seq === database.seq) {
    for (const [source, us] of activity.lastReportsUs) tallies.set(source, blank(us / 1000));
  }
  for (const { source, timeMs, field, claim, value, voted, reason } of sampledClaims(
    database,
    seq,
  )) {
    if (source === null || timeMs === null) continue;
    const tally = tallies.get(source) ?? blank(timeMs);
    tallies.set(source, tally);
    tally.lastMs = Math.max(tally.lastMs, timeMs);
    if (field !== '_position' || !(claim instanceof Point && value instanceof Point)) continue;
    // The distance from a stale claim tells how far the entity has moved, not how wrong a sensor is.
    if (reason.startsWith('too old')) continue;
    tally.claims++;
    if (!voted) tally.outvoted++;
    const distance = pointDistance(claim, value);
    if (distance !== null) tally.distances.push(distance);
  }
  const mean = (all: number[]) => (all.length ? all.reduce((a, b) => a + b) / all.length : null);
  return [...tallies]
    .map(([source, { distances, ...rest }]) => ({
      source,
      ...rest,
      disagreementM: mean(distances),
    }))
    .sort((a, b) => (a.source < b.source ? -1 : 1));
}

function newestLetters(database: Database): Health['deadLetters'] {
  const newest: DeadLetter[] = [];
  for (const letter of database.deadLetters()) {
    if (newest.push(letter) > SHOWN_LETTERS) newest.shift();
  }
  return newest.reverse().map(({ bytes, ...letter }) => ({
    ...letter,
    text: Buffer.from(bytes.subarray(0, SHOWN_LETTER_BYTES)).toString(),
  }));
}

/** Reports on one world. */
export class HealthReporter {
  #letters = { count: 0, atMs: -Infinity, newest: [] as Health['deadLetters'] };

  constructor(
    private readonly database: Database,
    private readonly activity: Activity,
  ) {}

  /** The sources are as of `seq`. All else is about the present. */
  report(seq: number): Health {
    const { database, activity } = this;
    const nowMs = Date.now();
    const count = database.stats().deadLetters;
    if (count !== this.#letters.count && nowMs - this.#letters.atMs > LETTERS_EVERY_MS) {
      this.#letters = { count, atMs: nowMs, newest: newestLetters(database) };
    }
    const { clockUs } = seq === database.seq ? database.graph : database.at(seq).graph;
    return {
      clockMs: Number.isFinite(clockUs) ? clockUs / 1000 : null,
      perSecond: activity.readOn().perSecond(nowMs),
      lagMs: activity.lagMs,
      sources: sourcesOf(database, activity, seq),
      deadLetterCount: count,
      deadLetters: this.#letters.newest,
      views: database.views(),
    };
  }
}
