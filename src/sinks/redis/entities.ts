import { type Graph, stringifyJson, toJs, type Value, WholeFloat } from '../../core/index.ts';
import { KEY } from '../../store/index.ts';
import { entityName } from './keys.ts';

/** Redis keeps positions in the square of Web Mercator, and refuses any beyond it. */
const MAX_LATITUDE = 85.05112878;

/** A node is one entity for each of its labels. */
function namesOf({ nodes }: Graph, node: number): string[] {
  if (!nodes.exists(node)) return [];
  const id = nodes.property(node, KEY.id);
  return nodes.tags(node).flatMap((label) => entityName(label, id) ?? []);
}

/** The JSON reader of Redis refuses half of a surrogate pair. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\uFFFD');
}

function fieldText(value: Value): string {
  if (typeof value === 'string') return wellFormed(value);
  if (typeof value !== 'object') return String(value);
  const json = stringifyJson(toJs(value, true));
  return json.startsWith('"') ? JSON.parse(json) : json;
}

function numberOf(value: Value | undefined): number {
  if (value instanceof WholeFloat) return value.value;
  return typeof value === 'number' ? value : Number.NaN;
}

function entityJson({ nodes }: Graph, name: string, node: number): string {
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

/** Which node each name in Redis stands for. Of nodes that Cypher gave one name, the lowest id counts. */
export class Entities {
  readonly #nodes = new Map<string, number | Set<number>>();

  /**
   * Moves from `before`, if there was one, to `graph`, and yields the script's entries for `names` and
   * for those of `nodes`. It yields for each node too, so that the caller can keep time.
   */
  *advance(
    before: Graph | undefined,
    graph: Graph,
    nodes: Iterable<number>,
    names: Set<string>,
  ): Generator<string | undefined> {
    if (before === undefined) this.#nodes.clear();
    for (const node of nodes) {
      for (const name of before ? namesOf(before, node) : []) {
        this.#remove(name, node);
        names.add(name);
      }
      for (const name of namesOf(graph, node)) {
        this.#add(name, node);
        names.add(name);
      }
      yield undefined;
    }
    for (const name of names) {
      const held = this.#nodes.get(name);
      const node = typeof held === 'object' ? [...held].reduce((a, b) => Math.min(a, b)) : held;
      yield node === undefined ? JSON.stringify([name]) : entityJson(graph, name, node);
    }
  }

  #add(name: string, node: number): void {
    const held = this.#nodes.get(name);
    if (typeof held === 'object') held.add(node);
    else this.#nodes.set(name, held === undefined ? node : new Set([held, node]));
  }

  #remove(name: string, node: number): void {
    const held = this.#nodes.get(name);
    if (typeof held === 'object' && held.size > 1) held.delete(node);
    else this.#nodes.delete(name);
  }
}
