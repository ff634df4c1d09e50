import { isStorable, type Observation, type Position, typeName } from '../core/index.ts';

/** For ids, labels, types, sources and property names. */
const MAX_NAME_LENGTH = 1024;

function nameFault(name: string, what: string): string | undefined {
  if (name === '') return `no ${what}`;
  if (name.length <= MAX_NAME_LENGTH) return undefined;
  return `${what} is longer than ${MAX_NAME_LENGTH} characters`;
}

function timeFault(timeUs: number): string | undefined {
  if (Number.isSafeInteger(timeUs)) return undefined;
  return Number.isNaN(timeUs) ? 'no time' : 'time is outside the years 1685 to 2255';
}

function positionFault({ geodetic, x, y, z }: Position): string | undefined {
  if (!Number.isFinite(x) || !Number.isFinite(y) || (z !== null && !Number.isFinite(z))) {
    return 'position is not finite';
  }
  if (geodetic && Math.abs(y) > 90) return `latitude ${y} is outside -90..90`;
  if (geodetic && (x < -180 || x > 360)) return `longitude ${x} is outside -180..360`;
  return undefined;
}

function propertyFault({ properties }: Observation): string | undefined {
  if (properties === null) return undefined;
  for (const [name, value] of properties) {
    if (name === 'id' || name.startsWith('_')) return `property name '${name}' is reserved`;
    const fault = nameFault(name, 'property name');
    if (fault) return fault;
    if (value !== null && !isStorable(value)) {
      return `property '${name}' cannot hold this ${typeName(value)}`;
    }
  }
  return undefined;
}

/** Why an observation cannot be used, if it cannot. Times in the future are the database's to judge. */
export function faultOf(observation: Observation): string | undefined {
  const { relation, confidence, position } = observation;
  if (!(confidence >= 0 && confidence <= 1)) return `confidence ${confidence} is outside 0..1`;
  if (relation !== null) {
    const fault =
      nameFault(relation.type, 'relation type') ??
      nameFault(relation.targetId, 'target id') ??
      nameFault(relation.targetLabel, 'target label');
    if (fault) return fault;
  }
  return (
    nameFault(observation.id, 'id') ??
    nameFault(observation.label, 'label') ??
    nameFault(observation.source, 'source') ??
    timeFault(observation.timeUs) ??
    (position === null ? undefined : positionFault(position)) ??
    propertyFault(observation)
  );
}
