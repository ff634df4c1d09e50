import type { Clause, Query, Statement } from '../parse/index.ts';
import { Context, type Procedures } from './context.ts';
import { variableAt } from './grouping.ts';
import { completeCall } from './procedures.ts';
import { analyzeQuery } from './queries.ts';

export interface Analysis {
  /** Valid and normalised, as the comments in the syntax tree say. */
  readonly statement: Statement;
  readonly columns: readonly string[];
  readonly writes: boolean;
  readonly parameters: readonly string[];
  /** Functions, aggregates and procedures, by the names in their tables. */
  readonly functions: readonly string[];
  readonly procedures: readonly string[];
}

/** A CALL that is a whole statement, and a SHOW, return their columns without being told to. */
function withImplicitReturn(query: Query, shows: boolean, context: Context): Query {
  const [[first, ...rest], otherBranch] = query.branches;
  if (first.kind !== 'procedure' || otherBranch || (rest.length > 0 && !shows)) return query;
  const call = completeCall(first, context);
  const clauses: Clause[] = [call, ...rest];
  const last = clauses[clauses.length - 1];
  const names =
    last.kind === 'with' && !last.star
      ? last.items.map(({ name }) => name)
      : call.yields.map(({ variable }) => variable);
  if (names.length === 0) return { ...query, branches: [[{ ...call, yields: undefined }]] };
  if (last.kind !== 'return') {
    const span = { start: call.start, end: call.end };
    const items = names.map((name) => {
      return { expression: variableAt(span, name), name, named: true, ...span };
    });
    clauses.push({ kind: 'return', distinct: false, star: false, items, orderBy: [], ...span });
  }
  return { ...query, branches: [clauses] };
}

function checkLive(query: Query, columnCount: number, context: Context): void {
  if (context.updates === 0 && columnCount > 0) return;
  const message = 'A live query must RETURN rows, and cannot write';
  context.fail(query, 'InvalidClauseComposition', message, 'To write on a change, use a trigger.');
}

/** The query of a view or trigger runs later, but its faults are best found now. */
function checkBody(body: Query, isView: boolean, context: Context): void {
  const { columns } = analyzeQuery(withImplicitReturn(body, false, context), context);
  if (!isView) return;
  checkLive(body, columns.size, context);
  if (context.parameters.size > 0) {
    const message = 'A stored view cannot take parameters';
    context.fail(body, 'InvalidParameterUse', message, 'Write the values into the query.');
  }
}

/** `text` is the whole script that the statement was parsed from. */
export function analyze(statement: Statement, text: string, procedures: Procedures): Analysis {
  const context = new Context(text, procedures);
  if (statement.kind !== 'query') {
    if (statement.kind === 'define' && statement.body) {
      checkBody(statement.body, statement.definition.kind === 'view', context);
    }
    return { statement, columns: [], writes: true, parameters: [], functions: [], procedures: [] };
  }
  const whole = withImplicitReturn(statement.query, statement.shows, context);
  const { query, columns } = analyzeQuery(whole, context);
  if (statement.live) checkLive(query, columns.size, context);
  return {
    statement: { ...statement, query },
    columns: [...columns.keys()],
    writes: context.updates > 0,
    parameters: [...context.parameters],
    functions: [...context.functions],
    procedures: [...context.proceduresCalled],
  };
}
