import type { Expression, NodePattern, PathPattern, RelationshipPattern } from './ast.ts';
import { atVariable, parseMap, parseParameter } from './atoms.ts';
import type { Cursor } from './cursor.ts';
import { parseWhere } from './expressions.ts';
import { parseLabels } from './labels.ts';
import { parseAmount } from './numbers.ts';

type Length = RelationshipPattern['length'];

const BAD_RELATIONSHIP = { detail: 'InvalidRelationshipPattern' };

function atNode(cursor: Cursor, ahead: number): boolean {
  if (cursor.peek(ahead).key !== '(') return false;
  const { key, type } = cursor.peek(ahead + (atVariable(cursor, ahead + 1) ? 2 : 1));
  return type === 'parameter' || [')', ':', '{', 'WHERE'].includes(key);
}

/** Whether a node, a relationship and a node lie ahead, and not arithmetic such as `(a) - -1`. */
export function atRelationshipPattern(cursor: Cursor, from: number): boolean {
  if (!atNode(cursor, from)) return false;
  let ahead = cursor.past(from);
  const skip = (key: string): boolean => {
    if (cursor.peek(ahead).key !== key) return false;
    ahead = cursor.past(ahead);
    return true;
  };
  skip('<');
  if (!skip('-')) return false;
  const hasBrackets = skip('[');
  return skip('-') && (skip('>') || hasBrackets || atNode(cursor, ahead));
}

export function atShortestPath(cursor: Cursor, ahead = 0): boolean {
  const { key } = cursor.peek(ahead);
  return (
    (key === 'SHORTESTPATH' || key === 'ALLSHORTESTPATHS') && cursor.peek(ahead + 1).key === '('
  );
}

function parseElementName(cursor: Cursor): string | undefined {
  const isCondition = cursor.at('WHERE') && ![')', ']', ':', '{'].includes(cursor.peek(1).key);
  return cursor.atName() && !isCondition ? cursor.next().text : undefined;
}

function parseProperties(cursor: Cursor): NodePattern['properties'] {
  if (cursor.token.type === 'parameter') return parseParameter(cursor);
  return cursor.at('{') ? parseMap(cursor) : undefined;
}

function parseNode(cursor: Cursor): NodePattern {
  const { start } = cursor.token;
  if (!cursor.accept('(')) cursor.unexpected('a node in parentheses, such as (n:Label)');
  const variable = parseElementName(cursor);
  const labels = parseLabels(cursor);
  const properties = parseProperties(cursor);
  const where = parseWhere(cursor);
  if (!cursor.accept(')')) cursor.unexpected("')'", ['WHERE']);
  return { variable, labels, properties, where, start, end: cursor.end };
}

function parseBound(cursor: Cursor): number | undefined {
  const { token } = cursor;
  const message = "A bound on a path's length must be a whole number, 0 or more, written out";
  if (token.key === '-') cursor.fail(message, token, BAD_RELATIONSHIP);
  if (token.type === 'parameter') cursor.fail(message, token, { detail: 'InvalidParameterUse' });
  if (token.type !== 'number') return undefined;
  const bound = parseAmount(cursor, 'a length');
  return Number.isInteger(bound) ? bound : cursor.fail(message, token, BAD_RELATIONSHIP);
}

/** `*`, `*2`, `*1..3`, `*..3` or `*2..`, within the brackets. */
function parseLength(cursor: Cursor): Length {
  if (cursor.at('..') || cursor.token.type === 'number') {
    cursor.fail("A length needs '*' before it", cursor.token, BAD_RELATIONSHIP);
  }
  if (!cursor.accept('*')) return undefined;
  const min = parseBound(cursor);
  return { min: min ?? 1, max: cursor.accept('..') ? parseBound(cursor) : min };
}

/** `+`, `*`, `{2}` or `{1,3}`, after the arrow. */
function parseRepetition(cursor: Cursor): Length {
  if (cursor.accept('+')) return { min: 1 };
  if (cursor.accept('*')) return { min: 0 };
  if (!cursor.accept('{')) return undefined;
  const min = parseBound(cursor);
  const max = cursor.accept(',') ? parseBound(cursor) : (min ?? cursor.unexpected('a length'));
  cursor.expect('}');
  return { min: min ?? 0, max };
}

function parseDetail(cursor: Cursor): Omit<RelationshipPattern, 'direction' | 'start' | 'end'> {
  if (!cursor.accept('[')) return {};
  const variable = parseElementName(cursor);
  const labels = parseLabels(cursor);
  const length = parseLength(cursor);
  const properties = parseProperties(cursor);
  const where = parseWhere(cursor);
  if (!cursor.accept(']')) cursor.unexpected("']'", ['WHERE']);
  return { variable, labels, length, properties, where };
}

/** In `-[r WHERE …]->+` the condition is on each relationship, though r is their list elsewhere. */
function forEach({
  variable,
  where,
}: Pick<NodePattern, 'variable' | 'where'>): Expression | undefined {
  if (variable === undefined || !where) return undefined;
  const span = { start: where.start, end: where.end };
  const list: Expression = { kind: 'variable', name: variable, ...span };
  return { kind: 'quantifier', quantifier: 'all', variable, list, where, ...span };
}

function withCondition(node: NodePattern, condition: Expression | undefined): NodePattern {
  if (!condition) return node;
  if (!node.where) return { ...node, where: condition };
  const { start, end } = condition;
  const operands = [condition, node.where];
  return { ...node, where: { kind: 'logical', operator: 'AND', operands, start, end } };
}

function parseRelationship(cursor: Cursor) {
  const { start } = cursor.token;
  const pointsLeft = cursor.accept('<');
  cursor.expect('-');
  const detail = parseDetail(cursor);
  cursor.expect('-');
  const pointsRight = cursor.accept('>');
  const oneWay = pointsLeft ? 'in' : 'out';
  const direction = pointsLeft === pointsRight ? 'both' : oneWay;
  const length = detail.length ?? parseRepetition(cursor);
  const whereEach = length && !detail.length ? forEach(detail) : undefined;
  const where = whereEach ? undefined : detail.where;
  const relationship = { ...detail, direction, length, where, start, end: cursor.end } as const;
  return { relationship, whereEach };
}

function atRelationship(cursor: Cursor): boolean {
  return cursor.at('-') || cursor.at('<', '-');
}

function refuseGroup(cursor: Cursor): never {
  return cursor.fail('Repeating or joining a path in parentheses is not supported', cursor.token, {
    suggestion: 'Repeat one relationship instead, as in (a)-[:KNOWS*1..3]->(b).',
  });
}

function parseChain(cursor: Cursor): PathPattern {
  const { start } = cursor.token;
  if (cursor.at('(', '(')) {
    cursor.next();
    const inner = cursor.nested(parseChain);
    cursor.expect(')');
    return ['{', '+', '*', '('].includes(cursor.token.key) ? refuseGroup(cursor) : inner;
  }
  const nodes = [parseNode(cursor)];
  const relationships: RelationshipPattern[] = [];
  while (atRelationship(cursor)) {
    const { relationship, whereEach } = parseRelationship(cursor);
    relationships.push(relationship);
    nodes.push(withCondition(parseNode(cursor), whereEach));
  }
  if (cursor.at('(', '(')) refuseGroup(cursor);
  return { nodes, relationships, start, end: cursor.end };
}

/** A pattern with no name for its path. */
export function parsePath(cursor: Cursor): PathPattern {
  if (['SHORTEST', 'ANY', 'ALL'].includes(cursor.token.key)) {
    cursor.fail('Path selectors such as ANY SHORTEST are not supported', cursor.token, {
      suggestion: 'Use shortestPath((a)-[*]->(b)) or allShortestPaths(…).',
    });
  }
  if (!atShortestPath(cursor)) return parseChain(cursor);
  const word = cursor.next();
  cursor.expect('(');
  const chain = parseChain(cursor);
  cursor.expect(')');
  if (chain.relationships.length !== 1) {
    cursor.fail(`${word.text} takes a pattern with one relationship`, chain, BAD_RELATIONSHIP);
  }
  const shortest = word.key === 'SHORTESTPATH' ? 'one' : 'all';
  return { ...chain, shortest, start: word.start, end: cursor.end };
}

export function parsePattern(cursor: Cursor): PathPattern {
  if (!cursor.atName() || cursor.peek(1).key !== '=') return parsePath(cursor);
  const { text: variable, start } = cursor.next();
  cursor.next();
  return { ...parsePath(cursor), variable, start };
}
