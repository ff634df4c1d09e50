import { equals, isList, isMap, type TypeName, typeName, type Value } from '../../../core/index.ts';
import { deterministic, nullable, scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { checkContents } from '../limits.ts';
import { characterCount } from '../text.ts';

/** The names of Cypher's type system, in the order in which it lists them. */
const CYPHER_TYPES: Record<TypeName, string> = {
  Null: 'NULL',
  Boolean: 'BOOLEAN',
  String: 'STRING',
  Integer: 'INTEGER',
  Float: 'FLOAT',
  Date: 'DATE',
  LocalTime: 'LOCAL TIME',
  Time: 'ZONED TIME',
  LocalDateTime: 'LOCAL DATETIME',
  DateTime: 'ZONED DATETIME',
  Duration: 'DURATION',
  Point: 'POINT',
  Node: 'NODE',
  Relationship: 'RELATIONSHIP',
  Map: 'MAP',
  List: 'LIST',
  Path: 'PATH',
};

/** The narrowest type that holds all of the values. */
function commonType(values: readonly Value[]): string {
  if (values.length === 0) return 'NOTHING';
  const present = new Set<string>(values.map(typeName));
  const suffix = present.delete('Null') ? '' : ' NOT NULL';
  const members = Object.entries(CYPHER_TYPES)
    .filter(([name]) => present.has(name))
    .map(([name, text]) =>
      name === 'List' ? `LIST<${commonType(values.filter(isList).flat())}>` : text,
    );
  return members.map((member) => member + suffix).join(' | ') || 'NULL';
}

function sizeOf(value: Value): number {
  if (isList(value)) return value.length;
  return isMap(value) ? value.size : characterCount(String(value));
}

export function generalFunctions(): ScalarFunction[] {
  return [
    {
      name: 'coalesce',
      description: 'The first argument that is not null.',
      parameters: [takes.any('value')],
      variadic: true,
      returns: 'any',
      dependency: deterministic,
      call: (args) => args.find((value) => value !== null) ?? null,
    },
    scalar({
      name: 'nullIf',
      description: 'Null if the two are equal, and otherwise the first.',
      parameters: [takes.any('value'), nullable(takes.any('other'))],
      returns: 'any',
      body: ([value, other]) => (equals(value, other) ? null : value),
    }),
    scalar({
      name: 'size',
      description: 'The number of items in a list, or of characters in a string.',
      parameters: [takes.oneOf('input', ['List', 'String'])],
      returns: ['Integer'],
      body: ([input]) => sizeOf(input),
    }),
    scalar({
      name: 'isEmpty',
      description: 'Whether a list, map or string has nothing in it.',
      parameters: [takes.oneOf('input', ['List', 'Map', 'String'])],
      returns: ['Boolean'],
      body: ([input]) => sizeOf(input) === 0,
    }),
    scalar({
      name: 'valueType',
      description: "The type of a value, such as 'INTEGER NOT NULL'.",
      parameters: [nullable(takes.any('value'))],
      returns: ['String'],
      body([value]) {
        checkContents(value, 'valueType()');
        return commonType([value]);
      },
    }),
    scalar({
      name: 'randomUUID',
      description: 'A random version 4 UUID.',
      parameters: [],
      returns: ['String'],
      dependency: () => 'random',
      body: () => crypto.randomUUID(),
    }),
    scalar({
      name: 'walSeq',
      description: 'The seq of the graph that the statement reads.',
      parameters: [],
      returns: ['Integer'],
      dependency: () => 'seq',
      body: (_, { graph }) => graph.seq,
    }),
  ];
}
