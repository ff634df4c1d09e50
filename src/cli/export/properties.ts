import type { StoredProperties } from '../../database/index.ts';

export interface Element {
  readonly properties: StoredProperties;
}

/** Every property key that any of the elements has, in name order. */
export function keysOf(elements: readonly Element[]): string[] {
  const keys = new Set<string>();
  for (const { properties } of elements) for (const key of Object.keys(properties)) keys.add(key);
  return [...keys].sort();
}

export function propertyOf({ properties }: Element, key: string) {
  return Object.hasOwn(properties, key) ? properties[key] : null;
}
