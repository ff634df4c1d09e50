import type { AsOf, Clause, PathPattern, Query } from '../parse/index.ts';
import type { Context } from './context.ts';
import { analyzeAs, analyzeExpression, analyzeWhere, type Site } from './expressions.ts';
import { analyzeMatchPatterns } from './patterns.ts';
import { analyzeProcedure } from './procedures.ts';
import { analyzeProjection, type Enclosure } from './projections.ts';
import { Scope } from './scope.ts';
import { analyzeSubquery } from './subqueries.ts';
import { ANY, either, itemOf, type StaticType, typeOf } from './types.ts';
import { analyzeUpdate, isUpdate } from './updates.ts';

/** A branch of a query, and what it can see as it begins. */
export interface Opening {
  readonly clauses: readonly Clause[];
  readonly scope: Scope;
  readonly enclosure?: Enclosure;
}

interface QueryOptions {
  readonly open?: (clauses: readonly Clause[]) => Opening;
  /** EXISTS and COUNT ask only for rows, so their body needs no RETURN. */
  readonly mayEndAnyhow?: boolean;
}

type Columns = Map<string, StaticType>;

function analyzeAsOf({ seq, time }: AsOf, site: Site): AsOf {
  return {
    seq: seq && analyzeAs(seq, site, 'AS OF seq', ['Integer']).expression,
    time: time && analyzeExpression(time, site).expression,
  };
}

/** Every clause but WITH and RETURN adds to the scope that it finds. */
function analyzeClause(clause: Exclude<Clause, { kind: 'with' | 'return' }>, site: Site): Clause {
  const { context, scope } = site;
  switch (clause.kind) {
    case 'match': {
      const asOf = clause.asOf && analyzeAsOf(clause.asOf, site);
      const patterns = analyzeMatchPatterns(clause.patterns, site);
      return { ...clause, asOf, patterns, where: analyzeWhere(clause.where, site) };
    }
    case 'fromView':
      context.declare(clause, clause.variable, typeOf('Map'), scope);
      return { ...clause, where: analyzeWhere(clause.where, site) };
    case 'unwind': {
      const { expression: list, type } = analyzeExpression(clause.list, site);
      context.declare(clause, clause.variable, itemOf(type), scope);
      return { ...clause, list };
    }
    case 'procedure':
      return analyzeProcedure(clause, site);
    case 'subquery':
      return analyzeSubquery(clause, site);
    case 'finish':
      return clause;
    default:
      return analyzeUpdate(clause, site);
  }
}

/** Whether a statement can stop at this clause without throwing away what it has just read. */
export function canEnd(clause: Clause): boolean {
  if (clause.kind === 'procedure') return clause.yields === undefined;
  if (clause.kind === 'subquery') return clause.query.branches[0].at(-1)?.kind !== 'return';
  return clause.kind === 'return' || clause.kind === 'finish' || isUpdate(clause);
}

function analyzeBranch({ clauses, scope, enclosure }: Opening, context: Context) {
  const analyzed: Clause[] = [];
  let site: Site = { context, scope };
  /** The patterns of the CREATE just before, which a following CREATE can join. */
  let run: PathPattern[] | undefined;
  for (const clause of clauses) {
    const previous = analyzed.at(-1)?.kind;
    if (previous === 'return' || previous === 'finish') {
      const message = `Nothing can follow ${previous.toUpperCase()}`;
      const suggestion = "Use WITH to carry on, or ';' to begin another statement.";
      context.fail(clause, 'InvalidClauseComposition', message, suggestion);
    }
    const { graphReads } = context;
    let result: Clause;
    if (clause.kind === 'with' || clause.kind === 'return') {
      const projected = analyzeProjection(clause, site, enclosure);
      result = projected.clause;
      site = { context, scope: projected.scope };
    } else result = analyzeClause(clause, site);

    // A CREATE that reads the graph must keep its own turn, after all rows of the one before.
    const canJoin = context.graphReads === graphReads;
    if (result.kind === 'create' && run && canJoin) {
      for (const pattern of result.patterns) run.push(pattern);
      continue;
    }
    run = result.kind === 'create' && canJoin ? [...result.patterns] : undefined;
    context.addSteps(clause, 1);
    analyzed.push(result.kind === 'create' && run ? { ...result, patterns: run } : result);
  }
  const names = analyzed.at(-1)?.kind === 'return' ? site.scope.ownNames() : [];
  const columns: Columns = new Map(names.map((name) => [name, site.scope.lookup(name) ?? ANY]));
  return { clauses: analyzed, columns };
}

/** Puts a later branch's columns in the order of the first's, and widens their types. */
function align(clauses: Clause[], own: Columns, columns: Columns, context: Context): void {
  const last = clauses[clauses.length - 1];
  if (own.size !== columns.size || [...own.keys()].some((name) => !columns.has(name))) {
    const message = 'All parts of a UNION must return the same columns';
    const suggestion = `The first returns ${[...columns.keys()].join(', ') || 'none'}.`;
    context.fail(last, 'DifferentColumnsInUnion', message, suggestion);
  }
  if (last.kind !== 'return') return;
  for (const [name, type] of columns) columns.set(name, either(type, own.get(name) ?? ANY));
  const byName = new Map(last.items.map((item) => [item.name, item]));
  const items = [...columns.keys()].flatMap((name) => byName.get(name) ?? []);
  clauses[clauses.length - 1] = { ...last, items };
}

export function analyzeQuery(query: Query, context: Context, options: QueryOptions = {}) {
  const { open = (clauses) => ({ clauses, scope: new Scope() }), mayEndAnyhow } = options;
  const { steps } = context;
  let longest = steps;
  const branches = query.branches.map((clauses) => {
    context.steps = steps;
    const branch = analyzeBranch(open(clauses), context);
    longest = Math.max(longest, context.steps);
    const last = clauses[clauses.length - 1];
    if (!mayEndAnyhow && !canEnd(last)) {
      const message = 'A query must end with RETURN, FINISH or a write';
      context.fail(last, 'InvalidClauseComposition', message, 'Add a RETURN after this clause.');
    }
    return branch;
  });
  context.steps = longest;
  const [{ columns }, ...later] = branches;
  for (const branch of later) align(branch.clauses, branch.columns, columns, context);
  return { query: { ...query, branches: branches.map(({ clauses }) => clauses) }, columns };
}
