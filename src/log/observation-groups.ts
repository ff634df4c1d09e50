/**
 * Observations in a log record. Neighbours mostly share all but subject, confidence and position, so
 * they are written in groups, and a group states only what differs from the group before it:
 *
 *     {"source":"cam-a","timeUs":1000000,"offset":7,"label":"Person","rows":[["p1",0.9,10,2.5]]}
 *
 * A row is an id (for a relation, `[id, targetId]`), a confidence, then any coordinates and properties.
 * `offset` is that of the group's first row, and each further row adds `step`: 0 in a frame, 1 in a file.
 */
import type { Observation, ObservationClass } from '../core/index.ts';
import type { LineBuilder } from './line.ts';
import { type PropertiesJson, readProperties, writeProperties } from './properties.ts';

interface Shared {
  source: string;
  timeUs: number;
  offset: number;
  step: number;
  label: string;
  class: ObservationClass;
  relation: string | null;
  targetLabel: string | null;
  geodetic: boolean;
  retract: boolean;
}

type RowJson = [string | [string, string], number, ...(number | PropertiesJson)[]];
export type GroupJson = Partial<Shared> & { rows: RowJson[] };

const BEFORE_FIRST: Shared = {
  source: '',
  timeUs: 0,
  offset: 0,
  step: 0,
  label: '',
  class: 'observed',
  relation: null,
  targetLabel: null,
  geodetic: false,
  retract: false,
};

function continues(shared: Shared, observation: Observation, row: number): boolean {
  const { relation, position } = observation;
  return (
    shared.offset + row * shared.step === observation.offset &&
    shared.timeUs === observation.timeUs &&
    shared.source === observation.source &&
    shared.label === observation.label &&
    shared.class === observation.class &&
    shared.retract === observation.retract &&
    shared.relation === (relation?.type ?? null) &&
    shared.targetLabel === (relation?.targetLabel ?? null) &&
    (position === null || shared.geodetic === position.geodetic)
  );
}

// Field by field rather than by a loop over names, because every row of a file opens a group.
function openGroup(
  line: LineBuilder,
  shared: Shared,
  observation: Observation,
  step: number,
): Shared {
  const { source, timeUs, offset, label, retract } = observation;
  const next: Shared = {
    source,
    timeUs,
    offset,
    step,
    label,
    class: observation.class,
    relation: observation.relation?.type ?? null,
    targetLabel: observation.relation?.targetLabel ?? null,
    geodetic: observation.position?.geodetic ?? shared.geodetic,
    retract,
  };
  line.raw('{');
  if (source !== shared.source) line.raw('"source":').string(source).raw(',');
  if (timeUs !== shared.timeUs) line.raw('"timeUs":').number(timeUs).raw(',');
  if (offset !== shared.offset) line.raw('"offset":').number(offset).raw(',');
  if (step !== shared.step) line.raw('"step":').number(step).raw(',');
  if (label !== shared.label) line.raw('"label":').string(label).raw(',');
  if (next.class !== shared.class) line.raw('"class":').string(next.class).raw(',');
  if (next.relation !== shared.relation || next.targetLabel !== shared.targetLabel) {
    line.fields({ relation: next.relation, targetLabel: next.targetLabel }).raw(',');
  }
  if (next.geodetic !== shared.geodetic) line.raw(`"geodetic":${next.geodetic},`);
  if (retract !== shared.retract) line.raw(`"retract":${retract},`);
  line.raw('"rows":[[');
  return next;
}

function writeRow(line: LineBuilder, observation: Observation): void {
  const { id, relation, position, properties } = observation;
  if (relation === null) line.string(id);
  else line.json([id, relation.targetId]);
  line.nextNumber(observation.confidence);
  if (position !== null) {
    line.nextNumber(position.x).nextNumber(position.y);
    if (position.z !== null) line.nextNumber(position.z);
  }
  if (properties !== null && properties.size > 0) writeProperties(line.raw(','), properties);
}

/** Writes one or more valid observations as a JSON array of groups. */
export function writeGroups(line: LineBuilder, observations: readonly Observation[]): void {
  let shared = BEFORE_FIRST;
  for (let at = 0, row = 0; at < observations.length; at++, row++) {
    const observation = observations[at];
    if (at > 0 && continues(shared, observation, row)) line.raw('],[');
    else {
      const following = observations[Math.min(at + 1, observations.length - 1)];
      const step = following.offset === observation.offset + 1 ? 1 : 0;
      shared = openGroup(line.raw(at === 0 ? '[' : ']]},'), shared, observation, step);
      row = 0;
    }
    writeRow(line, observation);
  }
  line.raw(']]}]');
}

function readRow(shared: Shared, row: RowJson, offset: number): Observation {
  const [subject, confidence, x, y, z] = row;
  const last = row[row.length - 1];
  return {
    label: shared.label,
    id: typeof subject === 'string' ? subject : subject[0],
    relation:
      typeof subject === 'string'
        ? null
        : {
            type: shared.relation ?? '',
            targetLabel: shared.targetLabel ?? '',
            targetId: subject[1],
          },
    source: shared.source,
    timeUs: shared.timeUs,
    confidence,
    class: shared.class,
    position:
      typeof x === 'number' && typeof y === 'number'
        ? { geodetic: shared.geodetic, x, y, z: typeof z === 'number' ? z : null }
        : null,
    properties: typeof last === 'object' ? readProperties(last as PropertiesJson) : null,
    retract: shared.retract,
    offset,
  };
}

export function readGroups(groups: readonly GroupJson[]): Observation[] {
  const observations: Observation[] = [];
  const shared = { ...BEFORE_FIRST, rows: [] };
  for (const group of groups) {
    Object.assign(shared, group);
    let { offset } = shared;
    for (const row of group.rows) {
      observations.push(readRow(shared, row, offset));
      offset += shared.step;
    }
  }
  return observations;
}
