/**
 * A scan, the simple comparisons after it and a simple aggregation, run together a block of ids at a
 * time. Each loop does one thing to one property, and no reference is made for an element that is
 * dropped or only counted. The rows are exactly those of the separate operators.
 */
import type { Elements, Value } from '../../../core/index.ts';
import type { BinaryOperator, Expression } from '../../parse/index.ts';
import type { Operator, OperatorOf, Plan } from '../../plan/index.ts';
import { OPERATIONS, slotOf } from '../expressions/index.ts';
import { PAUSE, type Stage } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { aggregate } from './aggregate.ts';
import { elementsOf, referenceTo, tagOf } from './lookup.ts';

/** Blocks start small, so that a LIMIT stops a scan after little more than it needed. */
const FIRST_BLOCK_LENGTH = 32;
const MAX_BLOCK_LENGTH = 2048;

/** For numbers: whether each comparison holds when the left is less, equal and greater. */
const OUTCOMES: Partial<Record<BinaryOperator, readonly [number, number, number]>> = {
  '<': [1, 0, 0],
  '<=': [1, 1, 0],
  '>': [0, 0, 1],
  '>=': [0, 1, 1],
};

/** Keeps the ids that pass, in place. */
type Sieve = (elements: Elements, ids: number[], frame: Frame, run: Run) => void;

function keyRead(expression: Expression, variable: string, scope: Scope): number | undefined {
  if (expression.kind !== 'property' || !isVariable(expression.subject, variable)) return undefined;
  return scope.compilation.names.keys.intern(expression.key);
}

function isVariable(expression: Expression, name: string): boolean {
  return expression.kind === 'variable' && expression.name === name;
}

/** For a filter that orders a property of the variable against a value that is already in a slot. */
function compileSieve(operator: Operator, variable: string, scope: Scope): Sieve | undefined {
  if (operator.kind !== 'filter' || operator.condition.kind !== 'binary') return undefined;
  const { operator: comparison, left, right } = operator.condition;
  const outcomes = OUTCOMES[comparison];
  const onLeft = keyRead(left, variable, scope) !== undefined;
  const [property, other] = onLeft ? [left, right] : [right, left];
  const key = keyRead(property, variable, scope);
  if (!outcomes || key === undefined || isVariable(other, variable)) return undefined;
  const slot = slotOf(other, scope);
  if (slot === undefined) return undefined;
  const [less, equal, greater] = onLeft ? outcomes : outcomes.toReversed();
  const compare = OPERATIONS[comparison];
  return (elements, ids, frame, { limits }) => {
    const values = elements.column(key, ids);
    const bound = frame[slot];
    let kept = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      ids[kept] = ids[i];
      if (typeof value === 'number' && typeof bound === 'number') {
        // Sums instead of branches, since on unordered data a branch is mispredicted half the time.
        kept += less * +(value < bound) + equal * +(value === bound) + greater * +(value > bound);
      } else if (onLeft ? compare(value, bound, limits) : compare(bound, value, limits)) kept++;
    }
    ids.length = kept;
  };
}

/** Reads one input of an aggregation for a block. */
type Column = (elements: Elements, ids: readonly number[]) => readonly Value[];

/** The keys and the one argument of each aggregate, if all are properties or mere counts. */
function compileColumns(operator: OperatorOf<'aggregate'>, variable: string, scope: Scope) {
  const property = (expression: Expression): Column | undefined => {
    const key = keyRead(expression, variable, scope);
    return key === undefined ? undefined : (elements, ids) => elements.column(key, ids);
  };
  const keys = operator.keys.map(({ expression }) => property(expression));
  const inputs = operator.aggregates.map(({ call }): Column | undefined => {
    const counts = call.star || (call.name === 'count' && isVariable(call.args[0], variable));
    if (counts) return (_, ids) => ids;
    return call.args.length === 1 ? property(call.args[0]) : undefined;
  });
  const isColumn = (column: Column | undefined) => column !== undefined;
  return keys.every(isColumn) && inputs.every(isColumn) ? { keys, inputs } : undefined;
}

/** Compiles as many operators from `plan[at]` on as can run by blocks; undefined if that is just a scan. */
export function scanByBlocks(
  plan: Plan,
  at: number,
  scope: Scope,
): { stages: Stage[]; operatorCount: number } | undefined {
  const scan = plan[at];
  if (scan.kind !== 'scan') return undefined;
  const { element, variable } = scan;
  const sieves: Sieve[] = [];
  let end = at + 1;
  for (; end < plan.length; end++) {
    const sieve = compileSieve(plan[end], variable, scope);
    if (!sieve) break;
    sieves.push(sieve);
  }
  const next = plan.at(end);
  const columns = next?.kind === 'aggregate' ? compileColumns(next, variable, scope) : undefined;
  if (sieves.length === 0 && !columns) return undefined;

  const graphOf = scope.graph;
  const tag = tagOf(scan, scope);
  const slot = scope.bind(variable);
  const grouping = columns && next?.kind === 'aggregate' ? aggregate(next, scope) : undefined;
  const source: Stage = {
    rows: (emit) =>
      function* (frame, run) {
        const graph = graphOf(run);
        const elements = elementsOf(graph, element);
        const all = elements.scan(tag);
        let length = FIRST_BLOCK_LENGTH;
        for (let start = 0; start < all.length; ) {
          const ids = all.slice(start, start + length);
          start += length;
          length = Math.min(length * 2, MAX_BLOCK_LENGTH);
          if (run.tick(ids.length / 4)) yield PAUSE;
          for (const sieve of sieves) sieve(elements, ids, frame, run);
          if (columns && grouping) {
            const read = (column: Column) => column(elements, ids);
            grouping.absorbColumns(columns.keys.map(read), columns.inputs.map(read), run);
            continue;
          }
          for (let i = 0; i < ids.length; i++) {
            frame[slot] = referenceTo(graph, element, ids[i]);
            const signal = emit(frame, run);
            if (signal) yield signal;
          }
        }
      },
  };
  const stages = grouping ? [source, grouping] : [source];
  return { stages, operatorCount: sieves.length + stages.length };
}
