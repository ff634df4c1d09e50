import type { TypeSpec, TypeSpecName } from './ast.ts';
import type { Cursor } from './cursor.ts';

/** Each type's spellings. One that begins another comes after it. */
const SPELLINGS: readonly (readonly [TypeSpecName, ...string[]])[] = [
  ['NOTHING'],
  ['NULL'],
  ['BOOLEAN', 'BOOL'],
  ['STRING', 'VARCHAR'],
  ['INTEGER', 'INT', 'SIGNED INTEGER'],
  ['FLOAT'],
  ['DATE'],
  ['LOCAL TIME', 'TIME WITHOUT TIME ZONE', 'TIME WITHOUT TIMEZONE'],
  ['ZONED TIME', 'TIME WITH TIME ZONE', 'TIME WITH TIMEZONE'],
  ['LOCAL DATETIME', 'TIMESTAMP WITHOUT TIME ZONE', 'TIMESTAMP WITHOUT TIMEZONE'],
  ['ZONED DATETIME', 'TIMESTAMP WITH TIME ZONE', 'TIMESTAMP WITH TIMEZONE'],
  ['DURATION'],
  ['POINT'],
  ['NODE', 'ANY NODE', 'VERTEX', 'ANY VERTEX'],
  ['RELATIONSHIP', 'ANY RELATIONSHIP', 'EDGE', 'ANY EDGE'],
  ['PATH'],
  ['MAP', 'ANY MAP'],
  ['LIST', 'ARRAY'],
  ['PROPERTY VALUE', 'ANY PROPERTY VALUE'],
];

function parseName(cursor: Cursor): TypeSpecName {
  const found = SPELLINGS.find((all) => all.some((each) => cursor.accept(...each.split(' '))));
  if (found) return found[0];
  if (cursor.accept('ANY', 'VALUE') || cursor.accept('ANY')) return 'ANY';
  return cursor.unexpected('a type, such as INTEGER or LIST<STRING>', SPELLINGS.flat());
}

function parseType(cursor: Cursor): TypeSpec {
  const name = parseName(cursor);
  let items: TypeSpec[] | undefined;
  if (name === 'LIST') {
    cursor.expect('<');
    items = cursor.nested(parseTypes);
    cursor.expect('>');
  }
  const isRequired = cursor.accept('NOT', 'NULL') || cursor.accept('!');
  return { name, nullable: !isRequired && name !== 'NOTHING', items };
}

/** `INTEGER | LIST<STRING NOT NULL>` */
export function parseTypes(cursor: Cursor): TypeSpec[] {
  const types = [parseType(cursor)];
  while (cursor.index !== cursor.reservedBar && cursor.accept('|')) types.push(parseType(cursor));
  return types;
}
