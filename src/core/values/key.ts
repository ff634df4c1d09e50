import { Temporal } from './temporal/index.ts';
import {
  isList,
  isMap,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueList,
  WholeFloat,
} from './value.ts';

/** A key for a JavaScript Map or Set. Keys live in memory only: their form may change. */
export type ValueKey = string | number | boolean | bigint | null;

/** Opens the key of everything that is not its own key. */
const ESCAPE = '\0';

/** Two values share a key exactly when DISTINCT calls them the same, as it does 1 and 1.0. */
export function valueKey(value: Value): ValueKey {
  if (typeof value === 'string') return value.charCodeAt(0) === 0 ? ESCAPE + spell(value) : value;
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'bigint') return doubleIfExact(value);
  return value instanceof WholeFloat ? value.value + 0 : ESCAPE + spell(value);
}

/** As {@link valueKey} for several values at once. Compare only keys of tuples of one length. */
export function tupleKey(values: ValueList): ValueKey {
  return values.length === 1 ? valueKey(values[0]) : spellAll(values);
}

function doubleIfExact(value: bigint): number | bigint {
  const double = Number(value);
  return BigInt(double) === value ? double : value;
}

function spellAll(values: ValueList): string {
  let text = '';
  for (let i = 0; i < values.length; i++) text += spell(values[i]);
  return text;
}

/** No spelling is the start of another, so spellings can be joined without ambiguity. */
function spell(value: Value): string {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (typeof value === 'bigint') {
    const key = doubleIfExact(value);
    return typeof key === 'bigint' ? `i${key},` : `${key},`;
  }
  if (typeof value !== 'object' || value === null) return `${value},`;
  if (value instanceof NodeRef) return `n${value.id},`;
  if (value instanceof WholeFloat) return `${value.value},`;
  if (value instanceof RelationshipRef) return `r${value.id},`;
  if (isList(value)) return `[${spellAll(value)}]`;
  if (isMap(value)) {
    const keys = [...value.keys()].sort();
    return `{${keys.map((key) => spell(key) + spell(value.get(key) ?? null)).join('')}}`;
  }
  if (value instanceof Path) return `<${spellAll(value.nodes)}${spellAll(value.relationships)}>`;
  if (value instanceof Temporal) {
    const { type, epochDay, nanoOfDay, offsetSeconds, zone } = value;
    return `(${type} ${epochDay} ${nanoOfDay} ${offsetSeconds} ${zone});`;
  }
  return `(${value});`;
}
