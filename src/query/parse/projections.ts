import type { Projection, ProjectionItem, SortItem } from './ast.ts';
import type { Cursor } from './cursor.ts';
import { parseExpression } from './expressions.ts';

function parseItem(cursor: Cursor): ProjectionItem {
  const { start } = cursor.token;
  const expression = parseExpression(cursor);
  const aliased = cursor.accept('AS');
  const typed = expression.kind === 'variable' ? expression.name : undefined;
  const name = aliased ? cursor.name('a name') : (typed ?? cursor.text.slice(start, cursor.end));
  return { expression, name, aliased, start, end: cursor.end };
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
