/**
 * A scan, the simple comparisons after it and a simple aggregation, run together a block of ids at a
 * time. Each loop does one thing to one property, and no reference is made for an element that is
 * dropped or only counted. The rows are exactly those of the separate operators.
 */
import { elementsOf, numberOf } from '../../../core/index.ts';
import { type Accumulator, Count } from '../../functions/index.ts';
import type { Expression } from '../../parse/index.ts';
import { isVariable, type Operator, type OperatorOf, type Plan } from '../../plan/index.ts';
import { OPERATIONS, slotOf } from '../expressions/index.ts';
import { PAUSE, type Stage } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';
import { aggregate } from './aggregate.ts';
import { Block, MAX_BLOCK_LENGTH, pack } from './block.ts';
import { referenceTo, tagOf } from './lookup.ts';
import { compileNarrowing } from './spatial.ts';

/** Blocks start small, so that a LIMIT stops a scan after little more than it needed. */
const FIRST_BLOCK_LENGTH = 256;

type Sieve = (block: Block, frame: Frame, run: Run) => void;

function keyRead(expression: Expression, variable: string, scope: Scope): number | undefined {
  if (expression.kind !== 'property' || !isVariable(expression.subject, variable)) return undefined;
  return scope.compilation.names.keys.intern(expression.key);
}

/** For a filter that orders a property of the variable against a value that is already in a slot. */
function compileSieve(operator: Operator, variable: string, scope: Scope): Sieve | undefined {
  if (operator.kind !== 'filter' || operator.condition.kind !== 'binary') return undefined;
  const { operator: comparison, left, right } = operator.condition;
  if (!['<', '<=', '>', '>='].includes(comparison)) return undefined;
  const onLeft = keyRead(left, variable, scope) !== undefined;
  const [property, other] = onLeft ? [left, right] : [right, left];
  const key = keyRead(property, variable, scope);
  const slot = isVariable(other, variable) ? undefined : slotOf(other, scope);
  if (key === undefined || slot === undefined) return undefined;
  const sign = comparison.startsWith('>') === onLeft ? 1 : -1;
  const compare = OPERATIONS[comparison];
  return (block, frame, { limits }) => {
    const bound = frame[slot];
    // An integer too large for a double is left to the exact comparison.
    const number = typeof bound === 'bigint' ? undefined : numberOf(bound);
    block.sift(key, number ?? Number.NaN, sign, (value) => {
      return (onLeft ? compare(value, bound, limits) : compare(bound, value, limits)) === true;
    });
  };
}

/** In place of a key: the aggregate only counts rows. */
const ANY_VALUE = -1;

/** The keys to group by and the one that each aggregate reads, if that is all there is to it. */
function keysAggregated(operator: OperatorOf<'aggregate'>, variable: string, scope: Scope) {
  const keys = operator.keys.map(({ expression }) => keyRead(expression, variable, scope));
  const inputs = operator.aggregates.map(({ call: { name, args, star, distinct } }) => {
    if (star || (name === 'count' && !distinct && isVariable(args[0], variable))) return ANY_VALUE;
    return args.length === 1 ? keyRead(args[0], variable, scope) : undefined;
  });
  const isKey = (key: number | undefined) => key !== undefined;
  return keys.every(isKey) && inputs.every(isKey) ? { keys, inputs } : undefined;
}

/** Feeds one aggregate, whose accumulator is the same for all rows or else given for each. */
function feed(block: Block, key: number, targets: Accumulator | readonly Accumulator[]): void {
  const { length } = block.ids;
  if (key === ANY_VALUE && targets instanceof Count) {
    targets.addRows(length);
    return;
  }
  const numbers = key === ANY_VALUE ? undefined : block.numbers(key);
  const skipped = numbers && 'add' in targets ? targets.addNumbers?.(numbers) : undefined;
  for (let row = 0; row < length && skipped !== 0; row++) {
    const number = numbers ? numbers[row] : 0;
    const isPlain = !Number.isNaN(number);
    if (isPlain && skipped !== undefined) continue;
    const value = isPlain ? number : block.value(row, key);
    if (value !== null) ('add' in targets ? targets : targets[row]).add(value);
  }
}

function compileGrouping(operator: Operator | undefined, variable: string, scope: Scope) {
  const read = operator?.kind === 'aggregate' && keysAggregated(operator, variable, scope);
  if (!read) return undefined;
  const { compilation } = scope;
  scope.bind(variable);
  const stage = aggregate(operator, scope);
  const absorb = (block: Block, run: Run): void => {
    const groups: (readonly Accumulator[])[] = [];
    const grouped = read.keys.length > 0;
    for (let row = 0; row < (grouped ? block.ids.length : 1); row++) {
      groups.push(
        stage.accumulatorsOf(
          read.keys.map((key) => block.value(row, key)),
          run,
        ),
      );
    }
    read.inputs.forEach((key, i) => {
      try {
        feed(block, key, grouped ? groups.map((group) => group[i]) : groups[0][i]);
      } catch (error) {
        throw compilation.locate(error, operator.aggregates[i].call);
      }
    });
  };
  return { stage, absorb };
}

/**
 * An `AS OF` that scans, with the simple aggregation after it taken inside, so that the two can run by
 * blocks. That reads only properties, so the moment makes no difference to it.
 */
export function withAggregateInside(plan: Plan, at: number, scope: Scope): Operator | undefined {
  const [operator, next] = [plan[at], plan.at(at + 1)];
  if (operator.kind !== 'asOf' || next?.kind !== 'aggregate') return undefined;
  const scan = operator.body.at(0);
  if (scan?.kind !== 'scan' || !keysAggregated(next, scan.variable, scope)) return undefined;
  return { ...operator, body: [...operator.body, next] };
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
  const tag = tagOf(scan, scope);
  const narrow = compileNarrowing(scan, tag, scope);
  const sieves: Sieve[] = [];
  let end = at + 1;
  for (; end < plan.length; end++) {
    const sieve = compileSieve(plan[end], variable, scope);
    if (!sieve) break;
    sieves.push(sieve);
  }
  const grouping = compileGrouping(plan.at(end), variable, scope);
  if (sieves.length === 0 && !grouping) return undefined;

  const graphOf = scope.graph;
  const slot = grouping ? -1 : scope.bind(variable);
  const source: Stage = {
    rows: (emit) =>
      function* (frame, run) {
        const graph = graphOf(run);
        const elements = elementsOf(graph, element);
        const all = pack((narrow && (yield* narrow(frame, run))) ?? elements.scan(tag));
        for (let start = 0; start < all.length; ) {
          const length = Math.min(start + FIRST_BLOCK_LENGTH, MAX_BLOCK_LENGTH, all.length - start);
          if (run.tick(length / 4)) yield PAUSE;
          const block = new Block(elements, all.subarray(start, start + length));
          start += length;
          for (const sieve of sieves) sieve(block, frame, run);
          if (grouping) grouping.absorb(block, run);
          const ids = grouping ? [] : block.ids.slice();
          for (let i = 0; i < ids.length; i++) {
            frame[slot] = referenceTo(graph, element, ids[i]);
            const signal = emit(frame, run);
            if (signal) yield signal;
          }
        }
      },
  };
  const stages = grouping ? [source, grouping.stage] : [source];
  return { stages, operatorCount: sieves.length + stages.length };
}
