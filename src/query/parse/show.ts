import type { Clause, Expression, Query, Span } from './ast.ts';
import { parseYield } from './clauses.ts';
import type { Cursor } from './cursor.ts';
import { parseWhere } from './expressions.ts';
import { parsePaging, parseProjection } from './projections.ts';

/** Each SHOW is a call of a procedure. */
const LISTINGS = {
  INDEXES: 'db.indexes',
  INDEX: 'db.indexes',
  CONSTRAINTS: 'db.constraints',
  CONSTRAINT: 'db.constraints',
  FUNCTIONS: 'db.functions',
  FUNCTION: 'db.functions',
  PROCEDURES: 'db.procedures',
  PROCEDURE: 'db.procedures',
  VIEWS: 'db.views',
  TRIGGERS: 'db.triggers',
} as const;

export const INDEX_METHODS = ['range', 'text', 'point', 'vector', 'fulltext'] as const;

function typeIs(type: string, span: Span): Expression {
  const left: Expression = { kind: 'variable', name: 'type', ...span };
  const right: Expression = { kind: 'literal', value: type, ...span };
  return { kind: 'binary', operator: '=', left, right, ...span };
}

/** `SHOW VECTOR INDEXES YIELD name ORDER BY name WHERE … RETURN …`, as the query that it means. */
export function parseShow(cursor: Cursor, start: number): Query {
  cursor.accept('ALL');
  if (cursor.at('LIVE', 'VIEWS')) cursor.next();
  const method = INDEX_METHODS.map((each) => each.toUpperCase()).find((key) => cursor.accept(key));
  const words = Object.keys(LISTINGS) as (keyof typeof LISTINGS)[];
  const name = LISTINGS[method ? cursor.oneOf('INDEXES', 'INDEX') : cursor.oneOf(...words)];
  const span = { start, end: cursor.end };
  const where = method === undefined ? undefined : typeIs(method, span);
  const call: Clause = { kind: 'procedure', optional: false, name, args: [], where, ...span };

  const yields = parseYield(cursor) ?? '*';
  const items = (yields === '*' ? [] : yields).map(({ column, variable, start, end }) => {
    const expression: Expression = { kind: 'variable', name: column, start, end };
    return { expression, name: variable, named: true, start, end };
  });
  const paging = { ...parsePaging(cursor), star: yields === '*', items };
  const narrowed: Clause = { kind: 'with', ...paging, where: parseWhere(cursor), ...span };
  const clauses: Clause[] = [{ ...call, yields: '*' }, narrowed];
  if (cursor.accept('RETURN')) {
    clauses.push({ kind: 'return', ...parseProjection(cursor), start, end: cursor.end });
  }
  return { branches: [clauses], distinct: false, start, end: cursor.end };
}
