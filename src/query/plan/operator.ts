import type { ElementKind } from '../../core/index.ts';
import type { AsOf, Expression, Grouping, SetItem, SortItem, YieldItem } from '../parse/index.ts';
import type { Bounds } from './proximity.ts';

/**
 * A plan is plain data: operators in the order that rows pass through them, starting from one row
 * that holds the variables already bound. Variables go by name, and a later binding shadows an
 * earlier one. Names that the planner makes up begin with a space.
 */
export type Plan = readonly Operator[];

type Of<Kind extends string, Body = unknown> = {
  readonly kind: Kind;
  /** Rows expected out for each row that enters the pattern, where the planner made a guess. */
  readonly estimatedRows?: number;
} & Readonly<Body>;

export interface Binding {
  readonly name: string;
  readonly expression: Expression;
}

interface Lookup {
  readonly element: ElementKind;
  readonly variable: string;
  /** The label or type; absent for any. */
  readonly tag?: string;
}

/** A step from the bound node `from` to `to`, which is checked if `into` and else bound. */
export interface Hop {
  readonly from: string;
  readonly to: string;
  readonly into: boolean;
  readonly direction: 'out' | 'in' | 'both';
  /** Empty for any. */
  readonly types: readonly string[];
  /** Absent when nothing reads it. */
  readonly relationship?: string;
  /** Variables that hold relationships, or lists of them, which this step must not use again. */
  readonly distinctFrom: readonly string[];
}

export const OPPOSITE = { out: 'in', in: 'out', both: 'both' } as const;

/** Any number of hops. Each condition is tested with its `name` bound to one element on the way. */
export interface Walk extends Hop {
  readonly min: number;
  readonly max?: number;
  /** The pattern was written from `to` to `from`, and its list of relationships keeps that order. */
  readonly reversed: boolean;
  readonly eachRelationship: readonly Binding[];
  readonly eachNode: readonly Binding[];
}

export type Operator =
  /** Nodes that are not `within` may be left out. The filters after it still decide. */
  | Of<'scan', Lookup & { within?: Bounds }>
  /** With `anyOf` there is one key, and its value is a list of candidates. */
  | Of<'seek', Lookup & { keys: readonly string[]; values: readonly Expression[]; anyOf: boolean }>
  /** The value is an id, an element id or an element. A filter after it makes the match exact. */
  | Of<'seekId', Lookup & { value: Expression; anyOf: boolean }>
  /** Binds the number of elements that a scan would give. */
  | Of<'count', Lookup>
  /** Looks up a variable from an earlier clause in this clause's graph, and drops the row if absent. */
  | Of<'reuse', Lookup>
  /** The ends of a bound relationship. `from` is checked if `fromBound`. */
  | Of<'ends', Hop & { relationship: string; fromBound: boolean }>
  | Of<'expand', Hop>
  /** Every trail. */
  | Of<'trails', Walk>
  /** Each end of a trail, once: for when nothing later counts rows. `min` is 0 or 1. */
  | Of<'reach', Walk>
  /**
   * The shortest trails between two bound nodes among those that pass `accept`. With `single`, the
   * pattern has no length, so its variable holds one relationship instead of a list.
   */
  | Of<'shortest', Walk & { relationship: string; single: boolean; all: boolean; accept: Plan }>
  | Of<'path', { variable: string; start: string; relationships: readonly string[] }>
  /** Its body reads the graph of another moment. */
  | Of<'asOf', { moment: AsOf; body: Plan }>
  | Of<'view', { variable: string; view: string }>
  | Of<'unwind', { variable: string; list: Expression }>
  | Of<
      'procedure',
      { name: string; args: readonly Expression[]; yields: readonly YieldItem[]; writes: boolean }
    >
  | Of<'filter', { condition: Expression }>
  /** All items read the incoming row. Other variables stay in scope. */
  | Of<'project', { items: readonly Binding[] }>
  /** Takes every other variable out of scope. */
  | Of<'keep', { variables: readonly string[] }>
  | Of<'distinct', { variables: readonly string[] }>
  /** A group holds its keys, its aggregates and what was bound when the plan began. */
  | Of<'aggregate', Grouping>
  /** Only `carry` survives. With `top`, only as many rows as the sum of those counts are wanted. */
  | Of<'sort', { by: readonly SortItem[]; carry: readonly string[]; top?: readonly Expression[] }>
  | Of<'skip', { count: Expression }>
  | Of<'limit', { count: Expression }>
  /** Lets no row through until all have arrived, to keep writes apart from what they would disturb. */
  | Of<'eager'>
  /** Where the body gives no row, gives one with the body's variables null. */
  | Of<'optional', { body: Plan }>
  /**
   * Runs the body for each row, seeing only `imports` if they are given. With no columns, the row
   * goes on once whatever the body gave.
   */
  | Of<'apply', { imports?: readonly string[]; body: Plan; columns: readonly string[] }>
  | Of<'union', { branches: readonly Plan[]; columns: readonly string[] }>
  | Of<'createNode', { variable: string; labels: readonly string[]; properties?: Expression }>
  | Of<
      'createRelationship',
      { variable: string; type: string; start: string; end: string; properties?: Expression }
    >
  /** Binds a value that a MERGE matches on, refusing one that could never match. */
  | Of<'mergeKey', Binding & { key: string }>
  | Of<'merge', { match: Plan; create: Plan; onMatch: Plan }>
  | Of<'set', { item: SetItem }>
  | Of<'delete', { target: Expression; detach: boolean }>;

export type OperatorOf<Kind extends Operator['kind']> = Extract<Operator, { kind: Kind }>;

/** The plans nested in an operator, apart from those of subqueries within its expressions. */
export function bodiesOf(operator: Operator): readonly Plan[] {
  switch (operator.kind) {
    case 'asOf':
    case 'optional':
    case 'apply':
      return [operator.body];
    case 'union':
      return operator.branches;
    case 'shortest':
      return [operator.accept];
    case 'merge':
      return [operator.match, operator.create, operator.onMatch];
    default:
      return [];
  }
}
