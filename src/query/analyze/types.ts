import type { TypeName } from '../../core/index.ts';
import type { Types } from '../functions/index.ts';
import { alternatives } from '../parse/index.ts';

/**
 * What an expression can be, besides null. A query is refused only when no possible type would do,
 * so the analysis may know too little but never too much.
 */
export interface StaticType {
  readonly names: Types;
  /** What the items of a list can be, if known. */
  readonly item?: StaticType;
}

export const ANY: StaticType = { names: 'any' };
export const NULL: StaticType = { names: [] };
export const BOOLEAN: StaticType = { names: ['Boolean'] };

export const NUMBERS: readonly TypeName[] = ['Integer', 'Float'];
export const ELEMENTS: readonly TypeName[] = ['Node', 'Relationship'];

export function typeOf(name: TypeName): StaticType {
  return name === 'Null' ? NULL : { names: [name] };
}

/** Item types go two lists deep, so that no type grows with the query. */
export function listOf({ names, item }: StaticType): StaticType {
  return { names: ['List'], item: { names, item: item && { names: item.names } } };
}

export function itemOf(list: StaticType): StaticType {
  return isOnly(list, ['List']) ? (list.item ?? ANY) : ANY;
}

export function canBe({ names }: StaticType, wanted: Types): boolean {
  if (names === 'any' || wanted === 'any' || names.length === 0) return true;
  return names.some((name) => wanted.includes(name));
}

export function isOnly({ names }: StaticType, allowed: readonly TypeName[]): boolean {
  return names !== 'any' && names.length > 0 && names.every((name) => allowed.includes(name));
}

export function either(a: StaticType, b: StaticType): StaticType {
  if (a.names === 'any' || b.names === 'any') return ANY;
  if (a.names.length === 0) return b;
  if (b.names.length === 0) return a;
  const item = a.item && b.item && either(a.item, b.item);
  return { names: [...new Set([...a.names, ...b.names])], item };
}

export function describe(names: Types): string {
  return names === 'any' ? 'any value' : alternatives(names);
}
