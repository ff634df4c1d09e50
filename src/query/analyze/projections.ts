import { numberOf } from '../../core/index.ts';
import { type ClauseOf, type Expression, type ProjectionItem, quoted } from '../parse/index.ts';
import { columnReader } from './columns.ts';
import { analyzeAs, analyzeExpression, analyzeWhere, type Site } from './expressions.ts';
import { splitAggregates, variableAt } from './grouping.ts';
import { Scope } from './scope.ts';

type Projecting = ClauseOf<'with' | 'return'>;

/** The variables of an enclosing query, which no WITH drops. */
export interface Enclosure {
  readonly scope: Scope;
  /** Those that the subquery reads. Complete only once all of it has been analysed. */
  readonly carried: readonly string[];
}

function expandStar(clause: Projecting, { context, scope }: Site): readonly ProjectionItem[] {
  if (!clause.star) return clause.items;
  const listed = new Set(clause.items.map(({ name }) => name));
  const names = context.expand(clause, scope.ownNames()).filter((name) => !listed.has(name));
  if (clause.kind === 'return' && names.length + listed.size === 0) {
    context.fail(clause, 'NoVariablesInScope', 'RETURN * needs at least one variable in scope');
  }
  const { start, end } = clause;
  const itemOf = (name: string) => {
    return { expression: variableAt(clause, name), name, named: true, start, end };
  };
  return [...names.map(itemOf), ...clause.items];
}

function analyzeCount(node: Expression | undefined, who: string, { context, scope }: Site) {
  if (!node) return undefined;
  const inner = { context, scope: new Scope(scope) };
  const { expression } = analyzeAs(node, inner, who, ['Integer']);
  if (inner.scope.captured.length > 0) {
    const message = `${who} cannot depend on a variable`;
    context.fail(node, 'NonConstantExpression', message, 'Use a number or a $parameter.');
  }
  if (node.kind === 'literal' && (numberOf(node.value) ?? 0) < 0) {
    context.fail(node, 'NegativeIntegerArgument', `${who} cannot be negative`);
  }
  return expression;
}

export function requireAliases(items: readonly ProjectionItem[], { context }: Site): void {
  const unnamed = items.find(({ named }) => !named);
  if (!unnamed) return;
  const message = `${quoted(unnamed.name)} needs a name`;
  context.fail(unnamed, 'NoExpressionAlias', message, 'Follow it with AS and a name.');
}

/** Returns the clause, and the scope that follows it. */
export function analyzeProjection(
  clause: Projecting,
  site: Site,
  enclosure?: Enclosure,
): { clause: Projecting; scope: Scope } {
  const { context } = site;
  const parsed = expandStar(clause, site);
  const scope = new Scope(enclosure?.scope);
  const wide = new Scope(site.scope);
  const analyzed = parsed.map((item) => {
    const { name } = item;
    const { expression, type } = analyzeExpression(item.expression, {
      ...site,
      aggregates: 'allowed',
    });
    if (scope.owns(name)) {
      const message = `Two columns are named ${quoted(name)}`;
      context.fail(item, 'ColumnNameConflict', message, 'Rename one of them with AS.');
    }
    const isPassedOn = expression.kind === 'variable' && expression.name === name;
    if (clause.kind === 'with' && !isPassedOn) context.declare(item, name, type, scope);
    else scope.declare(name, type);
    wide.declare(name, type);
    return { ...item, expression };
  });
  const { items, grouping } = splitAggregates(analyzed, site);

  const isNarrowed = clause.distinct || grouping !== undefined;
  const after = { context, scope: isNarrowed ? scope : wide };
  const hasReaders = clause.where !== undefined || clause.orderBy.length > 0;
  const readColumns = columnReader(hasReaders ? parsed : [], isNarrowed, context);
  const orderBy = clause.orderBy.map(({ expression, descending }) => ({
    expression: analyzeExpression(readColumns(expression), after).expression,
    descending,
  }));
  const skip = analyzeCount(clause.skip, 'SKIP', { context, scope: wide });
  const limit = analyzeCount(clause.limit, 'LIMIT', { context, scope: wide });
  const where = analyzeWhere(clause.where && readColumns(clause.where), after);
  if (clause.kind === 'with') requireAliases(parsed, site);

  const carried = enclosure?.carried;
  const projection = { star: false, items, grouping, carried, orderBy, skip, limit, where };
  return { clause: { ...clause, ...projection }, scope };
}
