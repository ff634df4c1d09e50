/** Turns the engine's plan into a chain of incremental operators. */
import {
  compileRowCount,
  type Expression,
  type Frame,
  findAggregate,
  mapChildren,
  type OperatorOf,
  type Plan,
  type Operator as Planned,
  type Planner,
  type Proximity,
  passOf,
  pipeline,
  readSlots,
  type Scope,
  variable,
  writeSlots,
} from '../../query/index.ts';
import { AdjacencyMatcher } from '../matchers/by-adjacency.ts';
import { DistanceMatcher } from '../matchers/by-distance.ts';
import { KeyMatcher } from '../matchers/by-keys.ts';
import { PositionMatcher } from '../matchers/by-position.ts';
import { Aggregate, type Aggregation } from '../operators/aggregate.ts';
import { Transform, Unfold } from '../operators/evaluate.ts';
import { Join, type Matcher } from '../operators/join.ts';
import { Nested } from '../operators/nested.ts';
import { type Inlet, type Operator, Outlet } from '../operators/operator.ts';
import { Rerank, Window } from '../operators/ordering.ts';
import type { Runtime } from '../operators/runtime.ts';
import type { Positions } from '../positions.ts';
import { centreOf, narrow, unlessSettled } from './proximity.ts';

/** What the chains of one view are built into. */
export interface Assembly {
  readonly runtime: Runtime;
  /** In the order in which they are flushed. */
  readonly operators: Operator[];
  /** Each gets one row, which starts a branch of the query. */
  readonly sources: Outlet[];
  /** For EXPLAIN: how the parts that deserve a word are kept. */
  readonly notes: Set<string>;
  /** The frame with just the literals and parameters, once all has been compiled. */
  blank(): Frame;
  /** By slot, the scan that fills it, where that holds for every row. */
  readonly scans: Map<number, OperatorOf<'scan'>>;
  positions(scan: OperatorOf<'scan'>, position: Expression): Positions;
}

type Kind = Planned['kind'];

/** These give at most one row for each, and are evaluated together. */
const SIMPLE = new Set<Kind>(['filter', 'project', 'keep', 'reuse', 'ends', 'path', 'count']);
/** These look at all rows at once, so within a nested pattern they need the engine. */
const BARRIERS = new Set<Kind>(['aggregate', 'distinct', 'sort', 'skip', 'limit', 'union']);
const WALKS = new Set<Kind>(['trails', 'reach', 'shortest']);

const isRowWise = (plan: Plan) => !plan.some(({ kind }) => BARRIERS.has(kind));

export class Chain {
  readonly #runtime: Runtime;
  readonly #planner: Planner;
  #pending: Planned[] = [];

  constructor(
    private readonly assembly: Assembly,
    readonly scope: Scope,
    private tail: Outlet,
  ) {
    this.#runtime = assembly.runtime;
    this.#planner = scope.compilation.planner;
  }

  /** Leaves the scope as it is after the plan. */
  extend(plan: Plan): this {
    for (let rest = plan; rest.length > 0; ) {
      const { plan: next = rest, proximity } = narrow(rest) ?? {};
      const [first, second] = next;
      rest = next.slice(1);
      if (proximity) rest = this.#near(first as OperatorOf<'scan'>, proximity, rest);
      else if (first.kind === 'skip' && second?.kind === 'limit') {
        this.#window(first.count, second.count);
        rest = rest.slice(1);
      } else this.#add(first);
    }
    this.#evaluatePending();
    return this;
  }

  endIn(inlet: Inlet): void {
    this.tail.next = inlet;
  }

  append(operator: Operator): void {
    this.tail.next = operator;
    this.tail = operator;
    this.assembly.operators.push(operator);
  }

  #add(operator: Planned): void {
    if (operator.kind === 'filter') {
      const condition = this.#hoist(operator.condition);
      this.#pending.push({ ...operator, condition });
    } else if (operator.kind === 'project') this.#project(operator.items);
    else if (SIMPLE.has(operator.kind)) this.#pending.push(operator);
    else if (operator.kind === 'aggregate') this.#aggregate(operator);
    else if (operator.kind === 'sort') this.#sort(operator);
    else if (operator.kind !== 'eager') {
      this.#evaluatePending();
      this.#addAlone(operator);
    }
  }

  #addAlone(operator: Planned): void {
    const { scope } = this;
    if (
      operator.kind === 'scan' ||
      (operator.kind === 'seek' && !operator.keys.includes('_confidence'))
    ) {
      this.#join(new KeyMatcher(this.#runtime, operator, scope), operator);
      if (operator.kind === 'scan')
        this.assembly.scans.set(scope.slot(operator.variable), operator);
    } else if (operator.kind === 'expand') this.#expand(operator);
    else if (operator.kind === 'optional' && isRowWise(operator.body))
      this.#optional(operator.body);
    else if (operator.kind === 'union') this.#union(operator);
    else if (operator.kind === 'distinct') this.#group(operator.variables, []);
    else if (operator.kind === 'skip') this.#window(operator.count, undefined);
    else if (operator.kind === 'limit') this.#window(undefined, operator.count);
    else {
      if (WALKS.has(operator.kind))
        this.#note('paths are walked again from the starts that a change can reach');
      else if (operator.kind === 'apply' || operator.kind === 'optional') this.#noteSubquery();
      this.#pending.push(operator);
      this.#evaluatePending();
    }
  }

  #note(text: string): void {
    this.assembly.notes.add(text);
  }

  #noteSubquery(): void {
    this.#note('a subquery runs again for the rows whose reads have changed');
  }

  #evaluatePending(): void {
    const { scope } = this;
    const before = scope.child();
    const stages = scope.stages(this.#pending);
    this.#pending = [];
    if (stages.length === 0) return;
    const slots = scope.changedFrom(before).map((name) => scope.slot(name));
    const isSimple = stages.every((stage) => stage.pass && !stage.rows && !stage.open);
    if (isSimple) this.append(new Transform(this.#runtime, passOf(stages), slots));
    else this.append(new Unfold(this.#runtime, pipeline(stages), slots));
  }

  #project(given: OperatorOf<'project'>['items']): void {
    const items = given.map(({ name, expression }) => ({
      name,
      expression: this.#hoist(expression),
    }));
    this.#pending.push({ kind: 'project', items });
  }

  /** Evaluates expressions for each row, and returns the slots that hold their values. */
  #slotsOf(expressions: readonly Expression[]): number[] {
    const items = expressions.map((expression) => ({
      name: this.#planner.freshName(),
      expression,
    }));
    this.#project(items);
    this.#evaluatePending();
    return items.map(({ name }) => this.scope.slot(name));
  }

  #join<Want>(
    matcher: Matcher<Want>,
    { element, variable }: Pick<OperatorOf<'scan'>, 'element' | 'variable'>,
  ): void {
    this.append(new Join(this.#runtime, matcher, element, this.scope.bind(variable)));
  }

  /** Returns what remains of the plan. */
  #near(scan: OperatorOf<'scan'>, proximity: Proximity, rest: Plan): Plan {
    const { scope } = this;
    this.#evaluatePending();
    this.#note(`${scan.variable} is found by a spatial index`);
    const matcher = this.#spatialMatcher(scan, proximity);
    const verdict = this.#planner.freshName();
    const slot = scope.bind(scan.variable);
    this.append(new Join(this.#runtime, matcher, 'node', slot, scope.bind(verdict)));
    return unlessSettled(rest, proximity, verdict);
  }

  #spatialMatcher(scan: OperatorOf<'scan'>, proximity: Proximity): Matcher<unknown> {
    const { assembly, scope } = this;
    const positions = assembly.positions(scan, proximity.position);
    const args = proximity.args.map((arg) => scope.compile(arg));
    const centre = centreOf(proximity);
    const scanned = centre && assembly.scans.get(scope.slot(centre.variable));
    if (!centre || scanned?.element !== 'node') {
      return new PositionMatcher(this.#runtime, positions, proximity.shape, args);
    }
    const { variable, position } = centre;
    const centres = assembly.positions({ ...scanned, variable }, position);
    return new DistanceMatcher(this.#runtime, centres, positions, scope.slot(variable), args[1]);
  }

  /** The join finds the relationship, and the engine's `ends` does the rest of the hop. */
  #expand(hop: OperatorOf<'expand'>): void {
    const relationship = hop.relationship ?? this.#planner.freshName();
    const matcher = new AdjacencyMatcher(this.#runtime, hop, this.scope);
    this.#join(matcher, { element: 'relationship', variable: relationship });
    this.#pending.push({ ...hop, kind: 'ends', relationship, fromBound: true });
  }

  #nest(body: Plan): { nested: Nested; inner: Scope } {
    const nested = new Nested(this.#runtime);
    const chain = new Chain(this.assembly, this.scope.child(), nested.body).extend(body);
    chain.endIn(nested.end);
    this.append(nested);
    return { nested, inner: chain.scope };
  }

  #optional(body: Plan): void {
    const { scope } = this;
    const { nested, inner } = this.#nest(body);
    const slots = inner.changedFrom(scope).map((name) => {
      const from = scope.has(name) ? scope.slot(name) : undefined;
      this.assembly.scans.delete(inner.slot(name));
      return { from, to: scope.bind(name, inner.slot(name)) };
    });
    nested.nesting = {
      passesMatches: true,
      slots,
      valueFor: (matches) => (matches > 0 ? undefined : null),
    };
  }

  /** Replaces each EXISTS and COUNT with a variable that a nested pattern keeps up to date. */
  #hoist(expression: Expression): Expression {
    const { kind } = expression;
    if (kind === 'patternComprehension') this.#noteSubquery();
    // What a CASE or an iteration guards or binds cannot be taken out of it.
    if (kind === 'case' || kind === 'patternComprehension') return expression;
    if (kind !== 'subquery' && kind !== 'pattern') {
      return mapChildren(expression, (child, bound) => (bound ? child : this.#hoist(child)));
    }
    this.#evaluatePending();
    const body = this.#countedPlan(expression);
    if (!body || !isRowWise(body)) {
      this.#noteSubquery();
      return expression;
    }
    const counts = kind === 'subquery' && expression.mode === 'count';
    const { nested } = this.#nest(body);
    const name = this.#planner.freshName();
    const slots = [{ to: this.scope.bind(name) }];
    nested.nesting = {
      passesMatches: false,
      slots,
      valueFor: (matches) => (counts ? matches : matches > 0),
    };
    return variable(name, expression);
  }

  #countedPlan(
    expression: Extract<Expression, { kind: 'subquery' | 'pattern' }>,
  ): Plan | undefined {
    const { variables } = this.scope;
    if (expression.kind === 'subquery') {
      const { mode, query } = expression;
      return mode === 'collect'
        ? undefined
        : this.#planner.query(query, variables, mode === 'exists');
    }
    const { pattern } = expression;
    return pattern.shortest
      ? undefined
      : this.#planner.match([{ patterns: [pattern] }], new Set(variables), true);
  }

  #aggregate({ keys, aggregates }: OperatorOf<'aggregate'>): void {
    const argumentsOf = aggregates.map(({ call }): readonly Expression[] =>
      call.star ? [{ kind: 'literal', value: true, start: call.start, end: call.end }] : call.args,
    );
    const slots = this.#slotsOf([
      ...keys.map(({ expression }) => expression),
      ...argumentsOf.flat(),
    ]);
    this.scope.keep([]);
    for (const { name } of keys) this.scope.bind(name, slots.shift());
    const aggregations = aggregates.map(({ name, call }, i) => ({
      definition: findAggregate(call.name) as Aggregation['definition'],
      distinct: call.distinct,
      argumentSlots: slots.splice(0, argumentsOf[i].length),
      resultSlot: this.scope.bind(name),
    }));
    this.#group(
      keys.map(({ name }) => name),
      aggregations,
    );
  }

  #group(keys: readonly string[], aggregations: readonly Aggregation[]): void {
    const slots = keys.map((name) => this.scope.slot(name));
    this.append(new Aggregate(this.#runtime, slots, aggregations, this.assembly.blank));
  }

  #sort({ by }: OperatorOf<'sort'>): void {
    const slots = this.#slotsOf(by.map(({ expression }) => expression));
    const keysOf = (frame: Frame) =>
      by.map(({ descending }, i) => ({ value: frame[slots[i]], descending }));
    this.append(new Rerank(this.#runtime, keysOf));
  }

  #window(skipped: Expression | undefined, limited: Expression | undefined): void {
    this.#evaluatePending();
    const [skip, limit] = [skipped, limited].map(
      (count) => count && compileRowCount(count, this.scope),
    );
    const bounds = () => {
      const [frame, { run }] = [this.assembly.blank(), this.#runtime];
      return {
        skip: skip?.(frame, run) ?? 0,
        limit: limit?.(frame, run) ?? Number.POSITIVE_INFINITY,
      };
    };
    this.append(new Window(this.#runtime, bounds));
  }

  /** Only a whole query gets here, so each branch starts from a row of its own. */
  #union({ branches, columns }: OperatorOf<'union'>): void {
    const { assembly, scope } = this;
    const results = columns.map(() => scope.compilation.newSlot());
    const merged = new Rerank(this.#runtime, () => []);
    branches.forEach((branch, number) => {
      const source = number === 0 ? this.tail : new Outlet(this.#runtime);
      if (number > 0) assembly.sources.push(source);
      const chain = new Chain(assembly, scope.child(), source).extend(branch);
      const slots = columns.map((name) => chain.scope.slot(name));
      const reframe = (frame: Frame) => {
        const output = frame.slice();
        writeSlots(output, results, readSlots(frame, slots));
        return output;
      };
      chain.append(new Rerank(this.#runtime, () => [number], reframe));
      chain.endIn(merged);
    });
    this.tail = merged;
    for (const [i, name] of columns.entries()) scope.bind(name, results[i]);
  }
}
