import { NodeRef, numberOf, RelationshipRef } from '../../core/index.ts';
import {
  Compiler,
  type Evaluator,
  type Expression,
  findFunction,
  type Scope,
} from '../../query/index.ts';
import { TrackedGraph } from './tracked-graph.ts';

const COMPARISONS = new Set(['=', '<>', '<', '<=', '>', '>=']);

function comparedIn(expression: Expression): readonly Expression[] {
  if (expression.kind === 'chain') return expression.operands;
  const compares = expression.kind === 'binary' && COMPARISONS.has(expression.operator);
  return compares ? [expression.left, expression.right] : [];
}

/** The `n` of `n._confidence` or `confidence(n)`. */
function fadingSubject(expression: Expression): Expression | undefined {
  if (expression.kind === 'property') {
    return expression.key === '_confidence' ? expression.subject : undefined;
  }
  if (expression.kind !== 'call') return undefined;
  const name = findFunction(expression.name)?.name;
  return name === 'confidence' || name === 'evidence.confidence' ? expression.args[0] : undefined;
}

/**
 * A fading confidence differs after every tick, but a comparison with it changes only where it
 * crosses the other side. This compiler has such comparisons ask to be woken then, and no sooner.
 */
export class TrackingCompiler extends Compiler {
  override expression(expression: Expression, scope: Scope): Evaluator {
    const compare = super.expression(expression, scope);
    const operands = comparedIn(expression);
    const fading = operands.find((operand) => fadingSubject(operand)?.kind === 'variable');
    if (!fading) return compare;
    const subject = scope.compile(fadingSubject(fading) as Expression);
    const bounds = operands.filter((each) => each !== fading).map((each) => scope.compile(each));
    return (frame, run) => {
      const element = subject(frame, run);
      const isNode = element instanceof NodeRef;
      if (!isNode && !(element instanceof RelationshipRef)) return compare(frame, run);
      const { graph, id } = element;
      if (!(graph instanceof TrackedGraph) || graph.comparing) return compare(frame, run);
      for (const evaluate of bounds) {
        const bound = numberOf(evaluate(frame, run));
        if (bound === undefined || Number.isNaN(bound)) continue;
        (isNode ? graph.nodes : graph.relationships).wakeOnFading(id, bound);
      }
      graph.comparing = true;
      try {
        return compare(frame, run);
      } finally {
        graph.comparing = false;
      }
    };
  }
}
