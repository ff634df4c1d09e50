import type { LabelExpression } from './ast.ts';
import type { Cursor } from './cursor.ts';

function joined(kind: 'and' | 'or', operands: LabelExpression[]): LabelExpression {
  if (operands.length === 1) return operands[0];
  return { kind, operands, start: operands[0].start, end: operands[operands.length - 1].end };
}

function parseFactor(cursor: Cursor): LabelExpression {
  const { start } = cursor.token;
  if (cursor.accept('%')) return { kind: 'any', start, end: cursor.end };
  if (cursor.accept('!')) {
    return { kind: 'not', operand: cursor.nested(parseFactor), start, end: cursor.end };
  }
  if (cursor.accept('(')) {
    const inner = cursor.nested(parseDisjunction);
    cursor.expect(')');
    return inner;
  }
  if (cursor.token.type === 'parameter') {
    cursor.fail('A label or relationship type cannot be a parameter', cursor.token, {
      suggestion: 'Filter with WHERE $label IN labels(n), or WHERE type(r) = $type.',
    });
  }
  return { kind: 'name', name: parseTag(cursor), start, end: cursor.end };
}

function parseConjunction(cursor: Cursor): LabelExpression {
  const operands = [parseFactor(cursor)];
  while (cursor.accept('&') || cursor.accept(':')) operands.push(parseFactor(cursor));
  return joined('and', operands);
}

function parseDisjunction(cursor: Cursor): LabelExpression {
  const operands = [parseConjunction(cursor)];
  while (cursor.index !== cursor.reservedBar && cursor.accept('|')) {
    cursor.accept(':');
    operands.push(parseConjunction(cursor));
  }
  return joined('or', operands);
}

/** The name of a label or relationship type. */
export function parseTag(cursor: Cursor): string {
  const { token } = cursor;
  return (
    cursor.name('a label or relationship type') ||
    cursor.fail('A label or relationship type cannot be empty', token)
  );
}

/** `:A:B`, `:A|B`, `:!(A&B)`, if a colon comes next. */
export function parseLabels(cursor: Cursor): LabelExpression | undefined {
  return cursor.accept(':') ? parseDisjunction(cursor) : undefined;
}

/** The names in `:A` or `:A:B`, none for no expression, and undefined for anything richer. */
export function labelNames(labels: LabelExpression | undefined): string[] | undefined {
  if (!labels) return [];
  if (labels.kind === 'name') return [labels.name];
  if (labels.kind !== 'and') return undefined;
  const parts = labels.operands.map(labelNames);
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}
