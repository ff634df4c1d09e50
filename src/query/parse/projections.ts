import type { Expression, Projection, ProjectionItem, SortItem } from './ast.ts';
import type { Cursor } from './cursor.ts';
import { parseExpression } from './expressions.ts';

/** A variable names its own column, and so does a map projection of one. */
function impliedName(expression: Expression): string | undefined {
  if (expression.kind === 'mapProjection') return expression.subject.name;
  return expression.kind === 'variable' ? expression.name : undefined;
}

function parseItem(cursor: Cursor): ProjectionItem {
  const { start } = cursor.token;
  const expression = parseExpression(cursor);
  const given = cursor.accept('AS') ? cursor.name('a name') : impliedName(expression);
  const name = given ?? cursor.text.slice(start, cursor.end);
  return { expression, name, named: given !== undefined, start, end: cursor.end };
}

function parseSortItem(cursor: Cursor): SortItem {
  const expression = parseExpression(cursor);
  const descending = cursor.accept('DESC') || cursor.accept('DESCENDING');
  if (!descending && !cursor.accept('ASC')) cursor.accept('ASCENDING');
  return { expression, descending };
}

export function atPaging(cursor: Cursor): boolean {
  return ['ORDER', 'SKIP', 'OFFSET', 'LIMIT'].includes(cursor.token.key);
}

/** ORDER BY, SKIP and LIMIT, each if it is there, over all variables. */
export function parsePaging(cursor: Cursor): Projection {
  const sorts = cursor.accept('ORDER');
  if (sorts) cursor.expect('BY');
  const orderBy = sorts ? cursor.separated(parseSortItem) : [];
  const skips = cursor.accept('SKIP') || cursor.accept('OFFSET');
  const skip = skips ? parseExpression(cursor) : undefined;
  const limit = cursor.accept('LIMIT') ? parseExpression(cursor) : undefined;
  return { distinct: false, star: true, items: [], orderBy, skip, limit };
}

/** What follows WITH or RETURN, up to any WHERE. */
export function parseProjection(cursor: Cursor): Projection {
  const distinct = cursor.accept('DISTINCT');
  const star = cursor.accept('*');
  const items = !star || cursor.accept(',') ? cursor.separated(parseItem) : [];
  return { ...parsePaging(cursor), distinct, star, items };
}
