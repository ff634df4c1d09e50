import type { Expression, Span, Variable } from './ast.ts';
import type { Cursor } from './cursor.ts';
import { parseComparisonWith, parseExpression } from './expressions.ts';

/** A value to equal the subject, or with `isTest` a condition on it. */
interface Alternative {
  readonly expression: Expression;
  readonly isTest: boolean;
}

function conditionOf(alternatives: readonly Alternative[], left: Variable, span: Span): Expression {
  const operands = alternatives.map(
    ({ expression: right, isTest }): Expression =>
      isTest ? right : { kind: 'binary', operator: '=', left, right, ...span },
  );
  return operands.length > 1 ? { kind: 'logical', operator: 'OR', operands, ...span } : operands[0];
}

/** `[variable IN [value] | result][0]`: names a value so that it is worked out once. */
function binding(
  variable: Variable,
  value: Expression,
  result: Expression,
  span: Span,
): Expression {
  const list: Expression = { kind: 'list', items: [value], ...span };
  return {
    kind: 'index',
    subject: { kind: 'listComprehension', variable: variable.name, list, result, ...span },
    index: { kind: 'literal', value: 0, ...span },
    ...span,
  };
}

/** Both forms of CASE. `CASE x WHEN 1, 2 … WHEN > 3 …` becomes the form with conditions. */
export function parseCase(cursor: Cursor): Expression {
  const { start, end } = cursor.next();
  const subject = cursor.at('WHEN') ? undefined : parseExpression(cursor);
  const held: Variable = { kind: 'variable', name: '  case', start, end };
  const parseAlternative = (): Alternative => {
    const test = subject && parseComparisonWith(cursor, held);
    return { expression: test ?? parseExpression(cursor), isTest: test !== undefined };
  };
  const arms: { alternatives: Alternative[]; result: Expression }[] = [];
  cursor.expect('WHEN');
  do {
    const alternatives = subject ? cursor.separated(parseAlternative) : [parseAlternative()];
    cursor.expect('THEN');
    arms.push({ alternatives, result: parseExpression(cursor) });
  } while (cursor.accept('WHEN'));
  const otherwise = cursor.accept('ELSE') ? parseExpression(cursor) : undefined;
  if (!cursor.accept('END')) cursor.unexpected('END', ['WHEN', 'ELSE', 'END']);

  const span = { start, end: cursor.end };
  const isPlain = arms.every(({ alternatives: [first, second] }) => !first.isTest && !second);
  const branches = arms.map(({ alternatives, result }) => ({
    when: isPlain ? alternatives[0].expression : conditionOf(alternatives, held, span),
    result,
  }));
  if (isPlain || !subject) return { kind: 'case', subject, branches, otherwise, ...span };
  return binding(held, subject, { kind: 'case', branches, otherwise, ...span }, span);
}
