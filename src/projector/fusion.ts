/** A field's value as a pure function of its claims. */
import type { Rules, Value } from '../core/index.ts';
import { BELIEF, PRESENCE_MASK, pack, positionMask } from '../store/index.ts';
import { Ballot } from './ballot.ts';
import { CLAIM, type Field } from './field.ts';
import { angle, cosine, sine } from './sphere.ts';

const ballot = new Ballot();

/** The heaviest voter's value, or null if there are no claims. */
export function fuseProperty(field: Field, rules: Rules): Value {
  return field.isEmpty ? null : field.value(ballot.hold(field, rules).heaviest);
}

/** Fills `belief` from a subject's presence, which is not empty, and its position. */
export function fuseBelief(presence: Field, position: Field, rules: Rules, belief: Float64Array) {
  belief[BELIEF.x] = 0;
  belief[BELIEF.y] = 0;
  belief[BELIEF.z] = 0;
  const mask = position.isEmpty ? 0 : fusePosition(position, rules, belief);

  if (position !== presence) ballot.hold(presence, rules);
  const { count, weights, heaviest, rank } = ballot;
  let confidence = 0;
  for (let voter = 0; voter < count; voter++) {
    const weight = weights[voter];
    if (rules.correlated) confidence = Math.max(confidence, weight);
    else confidence += weight * (1 - confidence);
  }
  belief[BELIEF.confidence] = confidence;
  belief[BELIEF.timeUs] = ballot.newestVoterUs;
  belief[BELIEF.packed] = pack(mask | PRESENCE_MASK, rank, count, presence.rows[heaviest]);
}

/** Voters in another coordinate system than the heaviest's are left out. Returns the keys provided. */
function fusePosition(field: Field, rules: Rules, belief: Float64Array): number {
  const { rows } = field;
  const geodetic = rows[ballot.hold(field, rules).heaviest + CLAIM.geodetic];
  if (geodetic) {
    meanOnSphere(rows, belief);
  } else {
    belief[BELIEF.x] = mean(rows, CLAIM.x, geodetic);
    belief[BELIEF.y] = mean(rows, CLAIM.y, geodetic);
  }
  const z = mean(rows, CLAIM.z, geodetic);
  if (!Number.isNaN(z)) belief[BELIEF.z] = z;
  return positionMask(geodetic === 1, !Number.isNaN(z));
}

/**
 * The weighted mean over the voters that give this coordinate; the plain mean if they weigh nothing;
 * NaN if there are none. It sums offsets from the first, so voters that agree give their value exactly.
 */
function mean(rows: number[], slot: number, geodetic: number): number {
  const { count, voters, weights } = ballot;
  let first = Number.NaN;
  let weighted = 0;
  let total = 0;
  let plain = 0;
  let given = 0;
  for (let voter = 0; voter < count; voter++) {
    const value = rows[voters[voter] + slot];
    if (Number.isNaN(value) || rows[voters[voter] + CLAIM.geodetic] !== geodetic) continue;
    if (given++ === 0) first = value;
    weighted += weights[voter] * (value - first);
    total += weights[voter];
    plain += value - first;
  }
  const result = first + (total > 0 ? weighted / total : plain / given);
  return Number.isFinite(result) ? result : first;
}

function meanOnSphere(rows: number[], belief: Float64Array): void {
  const { count, voters, weights, heaviest } = ballot;
  belief[BELIEF.x] = rows[heaviest + CLAIM.x];
  belief[BELIEF.y] = rows[heaviest + CLAIM.y];
  if (count === 1) return;

  const weightless = weights[voters.indexOf(heaviest)] === 0;
  let agreed = true;
  let [x, y, z, total] = [0, 0, 0, 0];
  for (let voter = 0; voter < count; voter++) {
    if (!rows[voters[voter] + CLAIM.geodetic]) continue;
    const longitude = rows[voters[voter] + CLAIM.x];
    const latitude = rows[voters[voter] + CLAIM.y];
    const weight = weightless ? 1 : weights[voter];
    agreed &&= longitude === belief[BELIEF.x] && latitude === belief[BELIEF.y];
    x += weight * cosine(latitude) * cosine(longitude);
    y += weight * cosine(latitude) * sine(longitude);
    z += weight * sine(latitude);
    total += weight;
  }
  // Antipodes cancel out and have no mean.
  if (agreed || Math.sqrt(x * x + y * y + z * z) <= total * 1e-12) return;
  belief[BELIEF.x] = angle(y, x);
  belief[BELIEF.y] = angle(z, Math.sqrt(x * x + y * y));
}
