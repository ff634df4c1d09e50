/** The projection recomputed from the whole set of observations, sharing no code with the projector. */
import { encodeValue, float, order } from '../../src/core/index.ts';

const CLASSES = ['observed', 'inferred', 'predicted'];
const rank = (claim) => CLASSES.indexOf(claim.class);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const text = (value) => JSON.stringify(encodeValue(value));

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

const byPosition = (a, b) => a.x - b.x || a.y - b.y || (a.z ?? -1e9) - (b.z ?? -1e9);
const byValue = (a, b) => order(a, b) || (text(a) < text(b) ? -1 : Number(text(a) > text(b)));

function voters(claims, compareValues, { halfLifeMs }) {
  const newestOfEach = [...groupBy(claims, ({ source }) => source).values()].map((own) =>
    own
      .sort(
        (a, b) =>
          a.timeUs - b.timeUs ||
          rank(b) - rank(a) ||
          a.confidence - b.confidence ||
          compareValues(a.value, b.value),
      )
      .at(-1),
  );
  const newest = Math.max(...newestOfEach.map(({ timeUs }) => timeUs));
  const current = newestOfEach.filter(({ timeUs }) => newest - timeUs <= 250_000);
  const best = current.filter((claim) => rank(claim) === Math.min(...current.map(rank)));
  const latest = Math.max(...best.map(({ timeUs }) => timeUs));
  return best
    .sort((a, b) => (a.source < b.source ? -1 : 1))
    .map((claim) => ({
      ...claim,
      weight: claim.confidence * 2 ** ((claim.timeUs - latest) / 1000 / (halfLifeMs ?? Infinity)),
    }));
}

const heaviest = (all) => all.toSorted((a, b) => b.weight - a.weight || b.timeUs - a.timeUs)[0];

function mean(all, axis) {
  const given = all.filter(({ value }) => value[axis] !== null);
  if (given.length === 0) return null;
  const weightless = sum(given.map(({ weight }) => weight)) === 0;
  const weights = given.map(({ weight }) => (weightless ? 1 : weight));
  const first = given[0].value[axis];
  const offsets = given.map(({ value }, at) => weights[at] * (value[axis] - first));
  return float(first + sum(offsets) / sum(weights));
}

function propertiesOf(claims, rules) {
  const properties = {};
  for (const name of new Set(claims.flatMap((claim) => [...(claim.properties?.keys() ?? [])]))) {
    const naming = claims.filter((claim) => claim.properties?.has(name));
    const valued = naming.map((claim) => ({ ...claim, value: claim.properties.get(name) }));
    properties[name] = heaviest(voters(valued, byValue, rules)).value;
  }
  const placed = claims
    .filter(({ position }) => position)
    .map((c) => ({ ...c, value: c.position }));
  for (const axis of ['x', 'y', 'z']) {
    properties[axis] = mean(voters(placed, byPosition, rules), axis) ?? properties[axis] ?? null;
  }
  const present = voters(claims, () => 0, rules);
  return {
    ...properties,
    _confidence: float(present.reduce((c, { weight }) => c + weight * (1 - c), 0)),
    _observation_class: present[0].class,
    _timestamp_ms: Math.max(...present.map(({ timeUs }) => timeUs)) / 1000,
    _source: heaviest(present).source,
    _source_count: present.length,
  };
}

/** Writes the graph that the observations should give into an empty database, with plain Cypher. */
export function projectNaively(observations, rules, database) {
  const clockUs = Math.max(...observations.map(({ timeUs }) => timeUs));
  const fromUs = clockUs - (rules.expireAfterMs ?? Infinity) * 1000;
  const subjectOf = ({ label, id, relation }) =>
    [label, id, relation?.type, relation?.targetLabel, relation?.targetId].join();
  for (const all of groupBy(observations, subjectOf).values()) {
    const hidden = (claim) =>
      all.some((o) => o.retract && o.source === claim.source && o.timeUs >= claim.timeUs);
    const claims = all.filter((claim) => !hidden(claim) && claim.timeUs >= fromUs);
    if (claims.length === 0) continue;
    const [{ label, id, relation }] = claims;
    const link = relation
      ? `MERGE (t:${relation.targetLabel} {id: $target}) CREATE (n)-[e:${relation.type}]->(t)`
      : 'WITH n AS e';
    database.mutate(`MERGE (n:${label} {id: $id}) ${link} SET e += $properties`, {
      id,
      target: relation?.targetId,
      properties: propertiesOf(claims, rules),
    });
  }
}
