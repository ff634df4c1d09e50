import { isList, isStorable, type TypeName, typeName, type Value } from '../../../core/index.ts';
import type { TypeSpec, TypeSpecName } from '../../parse/index.ts';

/** The name by which queries and procedure signatures know each type. */
export const DECLARED_NAMES: Record<TypeName, TypeSpecName> = {
  Null: 'NULL',
  Boolean: 'BOOLEAN',
  Integer: 'INTEGER',
  Float: 'FLOAT',
  String: 'STRING',
  List: 'LIST',
  Map: 'MAP',
  Node: 'NODE',
  Relationship: 'RELATIONSHIP',
  Path: 'PATH',
  Point: 'POINT',
  Duration: 'DURATION',
  Date: 'DATE',
  LocalTime: 'LOCAL TIME',
  Time: 'ZONED TIME',
  LocalDateTime: 'LOCAL DATETIME',
  DateTime: 'ZONED DATETIME',
};

export function isOfType(value: Value, types: readonly TypeSpec[]): boolean {
  return types.some(({ name, nullable, items }) => {
    if (value === null) return nullable && name !== 'NOTHING';
    if (name === 'ANY') return true;
    if (name === 'PROPERTY VALUE') return isStorable(value);
    if (name !== DECLARED_NAMES[typeName(value)]) return false;
    return !items || !isList(value) || value.every((item) => isOfType(item, items));
  });
}
