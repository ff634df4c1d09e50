import type { Definition, DefinitionOf, Value } from '../../core/index.ts';

/** Offsets into the whole text that was parsed; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

type Node<Kind extends string, Body = unknown> = { readonly kind: Kind } & Readonly<Body> & Span;

// Expressions

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '^';
export type StringOperator = 'STARTS WITH' | 'ENDS WITH' | 'CONTAINS' | '=~';
export type BinaryOperator = ComparisonOperator | ArithmeticOperator | StringOperator | 'IN' | '||';

export type Variable = Node<'variable', { name: string }>;

export type Expression =
  | Variable
  /** Null, a boolean, a string or a number, whose minus sign is folded in. */
  | Node<'literal', { value: Value }>
  | Node<'parameter', { name: string }>
  | Node<'list', { items: readonly Expression[] }>
  | Node<'map', { entries: readonly MapEntry[] }>
  | Node<'property', { subject: Expression; key: string }>
  | Node<'index', { subject: Expression; index: Expression }>
  | Node<'slice', { subject: Expression; from?: Expression; to?: Expression }>
  | Node<'unary', { operator: 'NOT' | '-' | '+'; operand: Expression }>
  | Node<'binary', { operator: BinaryOperator; left: Expression; right: Expression }>
  /** Two or more operands, flat however long the chain. */
  | Node<'logical', { operator: 'AND' | 'OR' | 'XOR'; operands: readonly Expression[] }>
  /** `a < b <= c`, with three or more operands. A single comparison is `binary`. */
  | Node<'chain', { operators: readonly ComparisonOperator[]; operands: readonly Expression[] }>
  | Node<'isNull', { operand: Expression; negated: boolean }>
  /** `IS :: A | B`: true when the operand is of any of the types. */
  | Node<'isTyped', { operand: Expression; types: readonly TypeSpec[]; negated: boolean }>
  | Node<'hasLabels', { subject: Expression; labels: LabelExpression }>
  | FunctionCall
  /** With a subject, each `when` is a value to compare it with; without, a condition. */
  | Node<'case', { subject?: Expression; branches: readonly CaseBranch[]; otherwise?: Expression }>
  | Node<'listComprehension', Iteration & { where?: Expression; result?: Expression }>
  | Node<'quantifier', Iteration & { quantifier: Quantifier; where: Expression }>
  | Node<'reduce', Iteration & { accumulator: string; initial: Expression; step: Expression }>
  /** `n {.*, .a, b, c: 1}`. The entries spell out `.a` and `b`, and win over `.*`. */
  | Node<'mapProjection', { subject: Variable; all: boolean; entries: readonly MapEntry[] }>
  | Node<'patternComprehension', { pattern: PathPattern; where?: Expression; result: Expression }>
  /** `(a)-->(b)` as a condition, or `shortestPath(…)` as a value. It binds no new variable. */
  | Node<'pattern', { pattern: PathPattern }>
  /** Sees every outer variable. A bare pattern is parsed as one MATCH, with no RETURN. */
  | Node<'subquery', { mode: 'exists' | 'count' | 'collect'; query: Query }>;

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

/** `name` is dotted and as typed. `count(*)` is the only call with `star`, and has no arguments. */
export type FunctionCall = Node<
  'call',
  { name: string; args: readonly Expression[]; distinct: boolean; star: boolean }
>;

export type Quantifier = 'all' | 'any' | 'none' | 'single';

export interface Iteration {
  readonly variable: string;
  readonly list: Expression;
}

export interface MapEntry {
  readonly key: string;
  readonly value: Expression;
}

export interface CaseBranch {
  readonly when: Expression;
  readonly result: Expression;
}

export type TypeSpecName =
  | 'ANY'
  | 'NOTHING'
  | 'NULL'
  | 'BOOLEAN'
  | 'STRING'
  | 'INTEGER'
  | 'FLOAT'
  | 'DATE'
  | 'LOCAL TIME'
  | 'ZONED TIME'
  | 'LOCAL DATETIME'
  | 'ZONED DATETIME'
  | 'DURATION'
  | 'POINT'
  | 'NODE'
  | 'RELATIONSHIP'
  | 'PATH'
  | 'MAP'
  | 'LIST'
  | 'PROPERTY VALUE';

export interface TypeSpec {
  readonly name: TypeSpecName;
  /** Null is of every type that does not say NOT NULL. */
  readonly nullable: boolean;
  /** For LIST: every item is of one of these. */
  readonly items?: readonly TypeSpec[];
}

// Patterns

/** Over a node's labels or a relationship's type. `:A:B` is `and`; `%` is `any`. */
export type LabelExpression =
  | Node<'name', { name: string }>
  | Node<'any'>
  | Node<'not', { operand: LabelExpression }>
  | Node<'and' | 'or', { operands: readonly LabelExpression[] }>;

interface ElementPattern extends Span {
  readonly variable?: string;
  readonly labels?: LabelExpression;
  /** A parameter passes analysis in CREATE only. */
  readonly properties?: ExpressionOf<'map' | 'parameter'>;
  readonly where?: Expression;
}

export type NodePattern = ElementPattern;

export interface RelationshipPattern extends ElementPattern {
  /** `out` points from the node before it to the node after it. */
  readonly direction: 'out' | 'in' | 'both';
  /** Present for a variable length, whose variable is a list. No `max` means no bound. */
  readonly length?: { readonly min: number; readonly max?: number };
}

/** `relationships[i]` joins `nodes[i]` and `nodes[i + 1]`. */
export interface PathPattern extends Span {
  readonly variable?: string;
  /** A shortest path has exactly one relationship pattern. */
  readonly shortest?: 'one' | 'all';
  readonly nodes: readonly NodePattern[];
  readonly relationships: readonly RelationshipPattern[];
}

// Clauses

export interface AsOf {
  readonly seq?: Expression;
  readonly time?: Expression;
}

export interface ProjectionItem extends Span {
  readonly expression: Expression;
  /** The column: the alias, the name of the variable or projected map, or else the expression as typed. */
  readonly name: string;
  /** False where the name is only the expression as typed. */
  readonly named: boolean;
}

export interface SortItem {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** Keys and aggregates read the incoming rows. Each group is a row that holds just their names. */
export interface Grouping {
  readonly keys: readonly { readonly name: string; readonly expression: Expression }[];
  readonly aggregates: readonly { readonly name: string; readonly call: FunctionCall }[];
}

/** Applied in this order: grouping, items, distinct, orderBy, skip, limit, where. */
export interface Projection {
  readonly distinct: boolean;
  /** Analysis turns `*` into items and clears this. */
  readonly star: boolean;
  readonly items: readonly ProjectionItem[];
  /** Set by analysis when an item aggregates. The items then read groups, and hold no aggregate. */
  readonly grouping?: Grouping;
  /**
   * Set by analysis inside a subquery: variables of the enclosing query, which stay in sight beside
   * the items. They are no grouping keys: even the one group of no rows can read them.
   */
  readonly carried?: readonly string[];
  readonly orderBy: readonly SortItem[];
  readonly skip?: Expression;
  readonly limit?: Expression;
  /** WITH only. */
  readonly where?: Expression;
}

/** REMOVE is parsed to these too: a property is set to null, and labels are not `present`. */
export type SetItem =
  /** `n.key = value` has a literal key; `n[key] = value` any expression. */
  | Node<'property', { subject: Expression; key: Expression; value: Expression }>
  /** `n = value` replaces; `n += value` does not. */
  | Node<'properties', { subject: Variable; value: Expression; replace: boolean }>
  | Node<'labels', { subject: Variable; labels: readonly string[]; present: boolean }>;

export interface YieldItem extends Span {
  readonly column: string;
  readonly variable: string;
}

export type Clause =
  | Node<
      'match',
      { optional: boolean; patterns: readonly PathPattern[]; asOf?: AsOf; where?: Expression }
    >
  /** `MATCH (row) FROM VIEW v` binds each row of the view as a map. */
  | Node<'fromView', { variable: string; view: string; where?: Expression }>
  | Node<'unwind', Iteration>
  | Node<'with', Projection>
  | Node<'return', Projection>
  /** Ends a query with no rows. */
  | Node<'finish'>
  | Node<'create', { patterns: readonly PathPattern[] }>
  | Node<
      'merge',
      { pattern: PathPattern; onCreate: readonly SetItem[]; onMatch: readonly SetItem[] }
    >
  | Node<'set', { items: readonly SetItem[] }>
  | Node<'delete', { detach: boolean; targets: readonly Expression[] }>
  | Node<'foreach', Iteration & { clauses: readonly Clause[] }>
  /** Analysis fills in `args` and `yields`. */
  | Node<
      'procedure',
      {
        optional: boolean;
        name: string;
        args?: readonly Expression[];
        yields?: readonly YieldItem[] | '*';
        where?: Expression;
      }
    >
  /** `CALL (a, b) {…}`. Analysis makes `imports` the list of outer variables that the body reads. */
  | Node<'subquery', { optional: boolean; imports?: readonly Variable[] | '*'; query: Query }>;

export type ClauseOf<Kind extends Clause['kind']> = Extract<Clause, { kind: Kind }>;

/** One branch, or several joined by UNION (`distinct`) or UNION ALL. */
export interface Query extends Span {
  readonly branches: readonly (readonly Clause[])[];
  readonly distinct: boolean;
}

// Statements

export type TagKind = 'label' | 'type';
export type TagRules = Omit<DefinitionOf<TagKind>, 'kind' | 'name'>;

export type Command =
  /**
   * An index or constraint that was given no name has one made from what it covers. `body` is the
   * query of a view or trigger.
   */
  | Node<'define', { definition: Definition; body?: Query; ifExists: 'fail' | 'skip' | 'replace' }>
  | Node<'drop', { target: Definition['kind']; name: string; ifExists: boolean }>
  /** `DROP INDEX ON :L(p)`: the range index on these properties, whatever its name. */
  | Node<'dropIndexOn', { tag: string; keys: readonly string[]; ifExists: boolean }>
  /** Spread `rules` over the present definition. A key that holds undefined removes that rule. */
  | Node<'alter', { target: TagKind; name: string; rules: TagRules }>;

/** A query that `shows` was typed as SHOW, and returns its last variables even with no RETURN. */
export type Statement = (
  | Node<'query', { query: Query; live: boolean; shows: boolean }>
  | Command
) & {
  readonly mode: 'run' | 'explain' | 'profile';
};
