import {
  allAggregates,
  allFunctions,
  findAggregate,
  findFunction,
  formatSignature,
  type Signature,
} from '../functions/index.ts';
import { childrenOf, type Expression, type FunctionCall, quoted } from '../parse/index.ts';
import { type Context, suggest } from './context.ts';
import { analyzeAs, analyzeExpression, type Site, type Typed } from './expressions.ts';
import { foreignAdvice } from './foreign-names.ts';
import { analyzePatternExpression } from './iterations.ts';
import { BOOLEAN, listOf } from './types.ts';

export function isAggregate(node: Expression): node is FunctionCall {
  return node.kind === 'call' && findAggregate(node.name) !== undefined;
}

export function containsAggregate(node: Expression): boolean {
  return isAggregate(node) || childrenOf(node).some(containsAggregate);
}

function isRandom(node: Expression): boolean {
  if (node.kind === 'call' && node.name === 'rand') return true;
  return childrenOf(node).some(isRandom);
}

/** "2 arguments", "1 to 3 arguments" or "at least 1 argument". */
export function argumentCount(least: number, most: number): string {
  const isOpen = most === Number.POSITIVE_INFINITY;
  const noun = (isOpen ? least : most) === 1 ? 'argument' : 'arguments';
  if (isOpen) return `at least ${least} ${noun}`;
  return least === most ? `${most} ${noun}` : `${least} to ${most} ${noun}`;
}

function checkArity(node: FunctionCall, signature: Signature, context: Context): void {
  const least = signature.parameters.filter(({ optional }) => !optional).length;
  const most = signature.variadic ? Number.POSITIVE_INFINITY : signature.parameters.length;
  const given = node.args.length;
  if (node.star || (given >= least && given <= most)) return;
  const message = `${signature.name}() takes ${argumentCount(least, most)}, not ${given}`;
  context.fail(node, 'InvalidNumberOfArguments', message, `Use ${formatSignature(signature)}.`);
}

function analyzeExists(node: FunctionCall, site: Site): Typed {
  const [argument] = node.args;
  if (node.args.length === 1 && argument.kind === 'pattern' && !argument.pattern.shortest) {
    return analyzePatternExpression(argument, site);
  }
  if (node.args.length !== 1 || (argument.kind !== 'property' && argument.kind !== 'index')) {
    const message = 'exists() takes one pattern or property';
    site.context.fail(node, 'InvalidArgumentExpression', message, 'Use IS NOT NULL for a value.');
  }
  const operand = analyzeExpression(argument, site).expression;
  const { start, end } = node;
  return { expression: { kind: 'isNull', operand, negated: true, start, end }, type: BOOLEAN };
}

function refuseUnknown(node: FunctionCall, context: Context): never {
  const names = [...allFunctions(), ...allAggregates()].map(({ name }) => name);
  const suggestion = context.procedures.has(node.name.toLowerCase())
    ? `It is a procedure: CALL ${node.name}(…).`
    : (foreignAdvice(node.name) ??
      suggest(node.name, [...names, 'exists', 'reduce', 'shortestPath', 'allShortestPaths']));
  return context.fail(node, 'UnknownFunction', `Unknown function ${quoted(node.name)}`, suggestion);
}

function checkAggregate(call: FunctionCall, { context, aggregates }: Site): void {
  if (aggregates === 'nested') {
    const message = `${call.name}() cannot stand inside another aggregate`;
    context.fail(call, 'NestedAggregation', message, 'Aggregate in two steps, using WITH.');
  }
  if (aggregates !== 'allowed') {
    const suggestion = 'Give it a name as an item of WITH or RETURN, and use that name here.';
    context.fail(call, 'InvalidAggregation', `${call.name}() cannot aggregate here`, suggestion);
  }
  if (call.args.some(isRandom)) {
    const suggestion = 'Draw the numbers in an earlier WITH.';
    context.fail(call, 'NonConstantExpression', 'rand() cannot stand in an aggregate', suggestion);
  }
}

export function analyzeCall(node: FunctionCall, site: Site): Typed {
  const { context } = site;
  if (node.name.toLowerCase() === 'exists') return analyzeExists(node, site);
  const aggregate = findAggregate(node.name);
  const signature = aggregate ?? findFunction(node.name) ?? refuseUnknown(node, context);
  const { name, parameters, returns } = signature;
  checkArity(node, signature, context);
  if (node.distinct && !aggregate) {
    context.fail(node, 'InvalidAggregation', `DISTINCT is for aggregates, which ${name}() is not`);
  }
  const inner: Site = aggregate ? { ...site, aggregates: 'nested' } : site;
  const typed = node.args.map((argument, index) => {
    const { types } = parameters[Math.min(index, parameters.length - 1)];
    return analyzeAs(argument, inner, `${name}()`, types);
  });
  const expression = { ...node, name, args: typed.map((each) => each.expression) };
  if (aggregate) checkAggregate(expression, site);
  context.functions.add(name);
  return { expression, type: name === 'collect' ? listOf(typed[0].type) : { names: returns } };
}
