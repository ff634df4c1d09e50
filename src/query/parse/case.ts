import type { Expression, Span, Variable } from './ast.ts';
import type { Cursor } from './cursor.ts';
import { parseComparisonWith, parseExpression } from './expressions.ts';

/** A value to equal the subject, or with `isTest` a condition on it. */
interface Alternative {
  readonly expression: Expression;
  readonly isTest: boolean;
}

function conditionOf(
  alternatives: readonly Alternative[],
  left: Expression,
  span: Span,
): Expression {
  const operands = alternatives.map(
    ({ expression: right, isTest }): Expression =>
      isTest ? right : { kind: 'binary', operator: '=', left, right, ...span },
  );
  return operands.length > 1 ? { kind: 'logical', operator: 'OR', operands, ...span } : operands[0];
}

/** Whether a subject is as cheap to work out for each WHEN, and the same each time. */
function canRepeat(subject: Expression): boolean {
  if (subject.kind === 'property') return subject.subject.kind === 'variable';
  return subject.kind === 'variable' || (subject.kind === 'call' && subject.star);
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
  const left = subject && canRepeat(subject) ? subject : held;
  const parseAlternative = (): Alternative => {
    const test = subject && parseComparisonWith(cursor, left);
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
    when: isPlain ? alternatives[0].expression : conditionOf(alternatives, left, span),
    result,
  }));
  if (isPlain || !subject) return { kind: 'case', subject, branches, otherwise, ...span };
  const searched: Expression = { kind: 'case', branches, otherwise, ...span };
  return left === held ? binding(held, subject, searched, span) : searched;
}
