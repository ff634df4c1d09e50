import {
  type Graph,
  identical,
  stringifyJson,
  toJs,
  type Value,
  WholeFloat,
} from '../../core/index.ts';
import { KEY } from '../../store/index.ts';
import { entityName } from './keys.ts';

/** Redis keeps positions in the square of Web Mercator, and refuses any beyond it. */
const MAX_LATITUDE = 85.05112878;

export interface Entity {
  readonly name: string;
  readonly label: string;
  readonly id: Value;
}

/** A node is one entity for each of its labels. */
export function entitiesOf({ nodes }: Graph, node: number): Entity[] {
  if (!nodes.exists(node)) return [];
  const id = nodes.property(node, KEY.id);
  return nodes.tags(node).flatMap((label) => {
    const name = entityName(label, id);
    return name === undefined ? [] : { name, label, id };
  });
}

/** The JSON reader of Redis refuses half of a surrogate pair. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\uFFFD');
}

function fieldText(value: Value): string {
  if (typeof value === 'string') return wellFormed(value);
  if (typeof value !== 'object') return String(value);
  const json = stringifyJson(toJs(value));
  return json.startsWith('"') ? JSON.parse(json) : json;
}

function numberOf(value: Value | undefined): number {
  if (value instanceof WholeFloat) return value.value;
  return typeof value === 'number' ? value : Number.NaN;
}

/** The script's entry for an entity. Of nodes that Cypher gave one label and id, the first counts. */
export function entityJson({ nodes, names }: Graph, { name, label, id }: Entity): string {
  let node = Number.POSITIVE_INFINITY;
  for (const each of nodes.find(names.tags.intern(label), [KEY.id], [id])) {
    if (each < node && identical(nodes.property(each, KEY.id), id)) node = each;
  }
  if (node === Number.POSITIVE_INFINITY) return removalJson(name);

  const properties = nodes.storedProperties(node);
  const fields: string[] = [];
  for (const [key, value] of properties) fields.push(wellFormed(key), fieldText(value));
  const longitude = numberOf(properties.get('longitude'));
  const latitude = numberOf(properties.get('latitude'));
  const isOnMap = Math.abs(longitude) <= 180 && Math.abs(latitude) < MAX_LATITUDE;
  // Redis accepts +180, but gives it a score that searches miss.
  const place = isOnMap ? [String(longitude === 180 ? -180 : longitude), String(latitude)] : [];
  return JSON.stringify([name, fields, ...place]);
}

export function removalJson(name: string): string {
  return JSON.stringify([name]);
}
