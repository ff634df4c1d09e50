import { type Graph, type Names, OrreryError, type Value } from '../../core/index.ts';
import type { Expression, Span } from '../parse/index.ts';
import type { Plan, Planner } from '../plan/index.ts';
import type { Procedure } from '../procedures/procedure.ts';
import type { Operand, Stage } from './pipeline.ts';
import type { Evaluator, Frame, Local, Run } from './run.ts';

/** What the scopes of one statement share. */
export interface Compilation {
  readonly names: Names;
  readonly planner: Planner;
  readonly onMoment: ((graph: Graph) => void) | undefined;
  /** Makes room in the frame. */
  newSlot(initial?: Value): number;
  parameterSlot(name: string): number;
  newLocal<T>(): Local<T>;
  procedure(name: string): Procedure;
  /** What adds a remark to the operator being compiled, for PROFILE. */
  noter(): (text: string) => void;
  /** Points an error at a place in the query. */
  locate(error: unknown, span: Span): unknown;
  expression(expression: Expression, scope: Scope): Evaluator;
  operand(expression: Expression, scope: Scope): Operand;
  stages(plan: Plan, scope: Scope): Stage[];
}

/** Which slot each variable is in at one point of a plan. Compiling an operator moves it on. */
export class Scope {
  /** The graph that patterns read here. */
  graph: (run: Run) => Graph = (run) => run.graph;
  /** Whether what runs here can pause and wait. A statement's operators can, but not a live view's. */
  canPause = false;
  #given: ReadonlyMap<Expression, Operand> | undefined;
  #slots: Map<string, number>;

  constructor(
    readonly compilation: Compilation,
    private readonly initial: ReadonlyMap<string, number> = new Map(),
  ) {
    this.#slots = new Map(initial);
  }

  get variables(): string[] {
    return [...this.#slots.keys()];
  }

  has(name: string): boolean {
    return this.#slots.has(name);
  }

  slot(name: string): number {
    const slot = this.#slots.get(name);
    if (slot !== undefined) return slot;
    throw new OrreryError('UNKNOWN_VARIABLE', `Variable \`${name}\` is not bound yet here`, {
      kind: { type: 'SyntaxError', detail: 'UndefinedVariable' },
    });
  }

  /** Binds the name to a new slot, or makes it another name for `slot`. */
  bind(name: string, slot = this.compilation.newSlot()): number {
    this.#slots.set(name, slot);
    return slot;
  }

  keep(names: readonly string[]): void {
    this.#slots = this.#only(names);
  }

  /** Goes back to the variables that this scope began with. */
  rewind(): void {
    this.#slots = new Map(this.initial);
  }

  /** A scope whose bindings do not show here. */
  child(names = this.variables): Scope {
    const child = new Scope(this.compilation, this.#only(names));
    child.graph = this.graph;
    child.canPause = this.canPause;
    return child;
  }

  /** The variables that are new or rebound here, compared with `outer`. */
  changedFrom(outer: Scope): string[] {
    return this.variables.filter((name) => outer.#slots.get(name) !== this.#slots.get(name));
  }

  compile(expression: Expression): Evaluator {
    return this.#given?.get(expression)?.evaluate ?? this.compilation.expression(expression, this);
  }

  /** As {@link compile}, for a caller that can pause while the expression's loops run. */
  operand(expression: Expression): Operand {
    return this.compilation.operand(expression, this);
  }

  /** Calls `compile`, during which these expressions count as compiled already. */
  given<T>(operands: ReadonlyMap<Expression, Operand>, compile: () => T): T {
    const outer = this.#given;
    this.#given = operands;
    const compiled = compile();
    this.#given = outer;
    return compiled;
  }

  stages(plan: Plan): Stage[] {
    return this.compilation.stages(plan, this);
  }

  #only(names: readonly string[]): Map<string, number> {
    return new Map(names.map((name) => [name, this.slot(name)]));
  }
}

export function readSlots(frame: Frame, slots: readonly number[]): Value[] {
  const values = new Array<Value>(slots.length);
  for (let i = 0; i < slots.length; i++) values[i] = frame[slots[i]];
  return values;
}

export function writeSlots(frame: Frame, slots: readonly number[], values: readonly Value[]): void {
  for (let i = 0; i < slots.length; i++) frame[slots[i]] = values[i];
}

export function copySlots(frame: Frame, from: readonly number[], to: readonly number[]): void {
  for (let i = 0; i < from.length; i++) frame[to[i]] = frame[from[i]];
}

export function evaluateAll(evaluators: readonly Evaluator[], frame: Frame, run: Run): Value[] {
  const values = new Array<Value>(evaluators.length);
  for (let i = 0; i < evaluators.length; i++) values[i] = evaluators[i](frame, run);
  return values;
}
