/** Effects in a log record: one array each, led by its operation. A run of `set` on one element is one row. */
import { type Definition, type Effect, type ElementKind, encodeValue } from '../core/index.ts';
import type { LineBuilder } from './line.ts';
import { type PropertiesJson, readProperties, writeProperties } from './properties.ts';

export type EffectJson =
  | ['createNode', id: number, labels: string[], PropertiesJson]
  | ['createRelationship', id: number, type: string, start: number, end: number, PropertiesJson]
  | ['set', ElementKind, id: number, PropertiesJson]
  | ['label', id: number, label: string, present: boolean]
  | ['delete', ElementKind, id: number]
  | ['define', Definition]
  | ['drop', Definition['kind'], name: string];

/** Longer runs are split, which keeps the search for a repeated key short. */
const MAX_RUN = 32;

/** Whether `effects[at]` can join the run of sets that starts at `first`. */
function joinsRun(effects: readonly Effect[], first: number, at: number): boolean {
  const next = effects[at];
  if (next?.op !== 'set' || at - first >= MAX_RUN) return false;
  for (let index = first; index < at; index++) {
    const earlier = effects[index];
    if (earlier.op !== 'set' || earlier.id !== next.id || earlier.kind !== next.kind) return false;
    if (earlier.key === next.key) return false;
  }
  return true;
}

function writeOperands(line: LineBuilder, effect: Exclude<Effect, { op: 'set' }>): void {
  switch (effect.op) {
    case 'createNode':
      line.nextNumber(effect.id).raw(',').json(effect.labels).raw(',');
      writeProperties(line, effect.properties);
      break;
    case 'createRelationship':
      line.nextNumber(effect.id).raw(',').string(effect.type);
      writeProperties(
        line.nextNumber(effect.start).nextNumber(effect.end).raw(','),
        effect.properties,
      );
      break;
    case 'label':
      line.nextNumber(effect.id).raw(',').string(effect.label).raw(`,${effect.present}`);
      break;
    case 'delete':
      line.raw(',').string(effect.kind).nextNumber(effect.id);
      break;
    case 'define':
      line.raw(',').json(effect.definition);
      break;
    case 'drop':
      line.raw(',').string(effect.kind).raw(',').string(effect.name);
      break;
  }
}

export function writeEffects(line: LineBuilder, effects: readonly Effect[]): void {
  line.raw('[');
  for (let at = 0, first = 0; at < effects.length; at++) {
    const effect = effects[at];
    if (at === first) line.raw(at === 0 ? '[' : ',[').string(effect.op);
    if (effect.op === 'set') {
      if (at === first) line.raw(',').string(effect.kind).nextNumber(effect.id).raw(',{');
      line.string(effect.key).raw(':').json(encodeValue(effect.value));
      const goesOn = joinsRun(effects, first, at + 1);
      line.raw(goesOn ? ',' : '}');
      if (goesOn) continue;
    } else {
      writeOperands(line, effect);
    }
    line.raw(']');
    first = at + 1;
  }
  line.raw(']');
}

export function readEffects(row: EffectJson): Effect | Effect[] {
  switch (row[0]) {
    case 'createNode':
      return { op: row[0], id: row[1], labels: row[2], properties: readProperties(row[3]) };
    case 'createRelationship': {
      const [op, id, type, start, end, properties] = row;
      return { op, id, type, start, end, properties: readProperties(properties) };
    }
    case 'set': {
      const [op, kind, id, properties] = row;
      return [...readProperties(properties)].map(([key, value]) => ({ op, kind, id, key, value }));
    }
    case 'label':
      return { op: row[0], id: row[1], label: row[2], present: row[3] };
    case 'delete':
      return { op: row[0], kind: row[1], id: row[2] };
    case 'define':
      return { op: row[0], definition: row[1] };
    case 'drop':
      return { op: row[0], kind: row[1], name: row[2] };
  }
}
