import {
  type Graph,
  type Names,
  OrreryError,
  type Value,
  type ValueMap,
} from '../../core/index.ts';
import { didYouMean, type Expression, placeOf, type Span } from '../parse/index.ts';
import { type Plan, Planner, type Statistics } from '../plan/index.ts';
import type { Procedure } from '../procedures/procedure.ts';
import { compileExpression } from './expressions/index.ts';
import { takeOutLoops } from './expressions/loops.ts';
import { compileOperator, compilePlan } from './operators/index.ts';
import type { Operand, Stage } from './pipeline.ts';
import { type Evaluator, type Frame, Local } from './run.ts';
import type { Compilation, Scope } from './scope.ts';
import type { Trace } from './trace.ts';

/** What every statement of one script is compiled against. */
export interface Environment {
  readonly names: Names;
  /** By lower-case name. */
  readonly procedures: ReadonlyMap<string, Procedure>;
  /** The text that spans refer to. */
  readonly source: string;
  /** Is told of each graph that an `AS OF` reads. */
  readonly onMoment?: (graph: Graph) => void;
}

/**
 * Compiles the plans and expressions of one statement to closures over one frame. To compile an
 * expression alone, bind its variables in a `new Scope(compiler)`, call `scope.compile`, and
 * evaluate it on a {@link newFrame} with those slots filled.
 */
export class Compiler implements Compilation {
  readonly names: Names;
  readonly planner: Planner;
  readonly onMoment: Environment['onMoment'];
  readonly #blank: Frame = [];
  readonly #parameters: { readonly name: string; readonly slot: number }[] = [];
  readonly #parameterSlots = new Map<string, number>();
  #localCount = 0;

  constructor(
    private readonly environment: Environment,
    statistics: Statistics,
    private readonly trace?: Trace,
  ) {
    this.names = environment.names;
    this.onMoment = environment.onMoment;
    this.planner = new Planner(statistics, (name) => this.procedure(name).writes === true);
  }

  /** A frame for all that has been compiled so far, with the parameters in place. */
  newFrame(parameters: ValueMap): Frame {
    const frame = this.#blank.slice();
    for (const { name, slot } of this.#parameters) {
      const value = parameters.get(name);
      if (value === undefined) throw missingParameter(name, [...parameters.keys()]);
      frame[slot] = value;
    }
    return frame;
  }

  newSlot(initial: Value = null): number {
    return this.#blank.push(initial) - 1;
  }

  parameterSlot(name: string): number {
    let slot = this.#parameterSlots.get(name);
    if (slot === undefined) {
      slot = this.newSlot();
      this.#parameterSlots.set(name, slot);
      this.#parameters.push({ name, slot });
    }
    return slot;
  }

  newLocal<T>(): Local<T> {
    return new Local(this.#localCount++);
  }

  procedure(name: string): Procedure {
    const procedure = this.environment.procedures.get(name.toLowerCase());
    if (procedure) return procedure;
    throw new OrreryError('UNKNOWN_PROCEDURE', `There is no procedure ${name}`);
  }

  noter(): (text: string) => void {
    return this.trace?.noter() ?? (() => {});
  }

  locate(error: unknown, span: Span): unknown {
    if (!(error instanceof OrreryError) || error.line !== undefined) return error;
    return error.at(placeOf(this.environment.source, span.start));
  }

  expression(expression: Expression, scope: Scope): Evaluator {
    return compileExpression(expression, scope);
  }

  operand(expression: Expression, scope: Scope): Operand {
    const prepared = scope.canPause ? takeOutLoops(expression, scope) : undefined;
    return prepared ?? { evaluate: scope.compile(expression) };
  }

  stages(plan: Plan, scope: Scope): Stage[] {
    const { trace } = this;
    if (trace) return trace.record(plan, (operator) => compileOperator(operator, scope));
    return compilePlan(plan, scope);
  }
}

function adviceOn(name: string, given: readonly string[]): string | undefined {
  if (given.includes(`$${name}`)) return `Leave the $ out of the key: {${name}: …}.`;
  const near = didYouMean(name, given);
  return near && `A value was given for $${near}. Is one of the two misspelt?`;
}

function missingParameter(name: string, given: readonly string[]): OrreryError {
  return new OrreryError('MISSING_PARAMETER', `No value was given for $${name}`, {
    field: name,
    suggestion: adviceOn(name, given),
    kind: { type: 'ParameterMissing', detail: 'MissingParameter' },
  });
}
