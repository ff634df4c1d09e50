import type { Clause, ClauseOf, ExpressionOf } from '../parse/index.ts';
import type { Site, Typed } from './expressions.ts';
import { variableAt } from './grouping.ts';
import { requireAliases } from './projections.ts';
import { analyzeQuery, type Opening } from './queries.ts';
import { Scope } from './scope.ts';
import { BOOLEAN, listOf, typeOf } from './types.ts';

type Subquery = ClauseOf<'subquery'>;

/** Every clause of the body sees the variables of `visible`. */
function enclosedIn(visible: Scope) {
  const scope = new Scope(visible);
  const enclosure = { scope, carried: scope.captured };
  const open = (clauses: readonly Clause[]): Opening => ({
    clauses,
    scope: new Scope(scope),
    enclosure,
  });
  return { open, read: scope.captured };
}

export function analyzeSubqueryExpression(node: ExpressionOf<'subquery'>, site: Site): Typed {
  const { context } = site;
  const { steps, updates } = context;
  const { open, read } = enclosedIn(site.scope);
  const { query, columns } = context.within(node, () =>
    analyzeQuery(node.query, context, { open, mayEndAnyhow: !node.query.distinct }),
  );
  const refuse = (fault: string) =>
    context.fail(node, 'InvalidClauseComposition', `${node.mode.toUpperCase()} { … } ${fault}`);
  if (context.updates > updates) refuse('cannot write');
  if (node.mode === 'collect' && columns.size !== 1) refuse('must RETURN exactly one column');
  context.steps = steps;
  context.graphReads++;
  context.captures.set(query, read);
  const expression = { ...node, query };
  if (node.mode === 'collect') return { expression, type: listOf([...columns.values()][0]) };
  return { expression, type: node.mode === 'count' ? typeOf('Integer') : BOOLEAN };
}

/** In `CALL { WITH a, b … }` each branch's first WITH says what it takes, and later ones may drop it. */
function importedByWith(clause: Subquery, { context, scope: outer }: Site) {
  const read = new Set<string>();
  const open = (clauses: readonly Clause[]): Opening => {
    const scope = new Scope();
    const [first] = clauses;
    if (first.kind !== 'with') {
      // The branch must not see what another branch imports.
      const nothing = { distinct: false, star: false, items: [], orderBy: [] };
      const hide: Clause = { kind: 'with', ...nothing, start: first.start, end: first.start };
      return { scope, clauses: clause.query.branches.length > 1 ? [hide, ...clauses] : clauses };
    }
    const listed = first.items.flatMap(({ expression: e }) =>
      e.kind === 'variable' ? e.name : [],
    );
    for (const name of first.star ? context.expand(first, outer.names()) : listed) {
      scope.declare(name, context.resolve(first, name, outer));
      read.add(name);
    }
    return { scope, clauses };
  };
  return { open, read };
}

function importsOf(clause: Subquery, site: Site) {
  if (clause.imports === undefined) return importedByWith(clause, site);
  if (clause.imports === '*') return enclosedIn(site.scope);
  const visible = new Scope();
  for (const variable of clause.imports) {
    visible.declare(variable.name, site.context.resolve(variable, variable.name, site.scope));
  }
  return enclosedIn(visible);
}

export function analyzeSubquery(clause: Subquery, site: Site): Subquery {
  const { context, scope } = site;
  const { open, read } = importsOf(clause, site);
  const { query, columns } = context.within(clause, () =>
    analyzeQuery(clause.query, context, { open }),
  );
  const last = clause.query.branches[0].at(-1);
  const items = last?.kind === 'return' ? last.items : [];
  requireAliases(items, site);
  const places = new Map(items.map((item) => [item.name, item]));
  for (const [name, type] of columns)
    context.declare(places.get(name) ?? clause, name, type, scope);
  return { ...clause, query, imports: [...read].map((name) => variableAt(clause, name)) };
}
