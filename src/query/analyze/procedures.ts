import type { Types } from '../functions/index.ts';
import { type ClauseOf, type Expression, quoted, type YieldItem } from '../parse/index.ts';
import type { Procedure, ProcedureType } from '../procedures/procedure.ts';
import { argumentCount } from './calls.ts';
import { type Context, suggest } from './context.ts';
import { analyzeAs, analyzeWhere, type Site } from './expressions.ts';
import { foreignAdvice } from './foreign-names.ts';
import { ANY, NUMBERS } from './types.ts';

type Call = ClauseOf<'procedure'>;

const ACCEPTED: Readonly<Record<ProcedureType, Types>> = {
  ANY: 'any',
  BOOLEAN: ['Boolean'],
  STRING: ['String'],
  INTEGER: ['Integer'],
  FLOAT: NUMBERS,
  NUMBER: NUMBERS,
  POINT: ['Point'],
  LIST: ['List'],
  MAP: ['Map'],
  NODE: ['Node'],
  RELATIONSHIP: ['Relationship'],
  PATH: ['Path'],
};

function findProcedure(call: Call, context: Context): Procedure {
  const found = context.procedures.get(call.name.toLowerCase());
  if (found) return found;
  const names = [...context.procedures.values()].map(({ name }) => name);
  const message = `Unknown procedure ${quoted(call.name)}`;
  const suggestion = foreignAdvice(call.name) ?? suggest(call.name, names);
  return context.fail(call, 'ProcedureNotFound', message, suggestion, 'ProcedureError');
}

function requiredOf(procedure: Procedure) {
  return procedure.arguments.filter((each) => each.default === undefined);
}

function yieldsOfAll(call: Call, { columns }: Procedure): YieldItem[] {
  return columns.map((column) => ({ column, variable: column, start: call.start, end: call.end }));
}

/** Spells out what a call that begins a statement may leave unsaid: its arguments and columns. */
export function completeCall(
  call: Call,
  context: Context,
): Call & { yields: readonly YieldItem[] } {
  const procedure = findProcedure(call, context);
  const { start, end } = call;
  const args =
    call.args ??
    requiredOf(procedure).map(({ name }): Expression => ({ kind: 'parameter', name, start, end }));
  const yields = typeof call.yields === 'object' ? call.yields : yieldsOfAll(call, procedure);
  return { ...call, args, yields };
}

function analyzeArguments(call: Call, procedure: Procedure, site: Site): Expression[] {
  const { name, arguments: declared } = procedure;
  const least = requiredOf(procedure).length;
  const usage = `Use ${name}(${declared.map((each) => each.name).join(', ')}).`;
  if (!call.args && least > 0) {
    const message = 'Within a query, a procedure takes its arguments in parentheses';
    site.context.fail(call, 'InvalidArgumentPassingMode', message, usage);
  }
  const args = call.args ?? [];
  if (args.length < least || args.length > declared.length) {
    const message = `${name}() takes ${argumentCount(least, declared.length)}, not ${args.length}`;
    site.context.fail(call, 'InvalidNumberOfArguments', message, usage);
  }
  return args.map((argument, index) => {
    const who = `${declared[index].name} of ${name}()`;
    return analyzeAs(argument, site, who, ACCEPTED[declared[index].type]).expression;
  });
}

export function analyzeProcedure(call: Call, site: Site): Call {
  const { context, scope } = site;
  const procedure = findProcedure(call, context);
  const { name, columns } = procedure;
  const args = analyzeArguments(call, procedure, site);
  const { yields = [] } = call;
  if (yields === '*') {
    const message = 'YIELD * is only for a call that is a whole statement';
    return context.fail(call, 'UnexpectedSyntax', message, `Use YIELD ${columns.join(', ')}.`);
  }
  for (const item of yields) {
    if (!columns.includes(item.column)) {
      const message = `${name}() has no column ${quoted(item.column)}`;
      const all = columns.length > 0 ? `It yields ${columns.join(', ')}.` : 'It yields nothing.';
      context.fail(item, 'UndefinedVariable', message, suggest(item.column, columns) ?? all);
    }
    context.declare(item, item.variable, ANY, scope);
  }
  context.proceduresCalled.add(name);
  if (procedure.writes) context.updates++;
  return { ...call, name, args, yields, where: analyzeWhere(call.where, site) };
}
