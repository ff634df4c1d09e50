import { decodeValue, encodeValue, type Json, type Value, type ValueMap } from '../core/index.ts';
import type { LineBuilder } from './line.ts';

export type PropertiesJson = Record<string, Json>;

export function writeProperties(line: LineBuilder, properties: ValueMap): void {
  let separator = '';
  line.raw('{');
  for (const [key, value] of properties) {
    line.raw(separator).string(key).raw(':').json(encodeValue(value));
    separator = ',';
  }
  line.raw('}');
}

export function readProperties(json: PropertiesJson): ValueMap {
  const properties = new Map<string, Value>();
  for (const key of Object.keys(json)) properties.set(key, decodeValue(json[key]));
  return properties;
}
