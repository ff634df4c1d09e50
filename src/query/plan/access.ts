import type { ElementKind } from '../../core/index.ts';
import type { Expression } from '../parse/index.ts';
import { isVariable } from './expressions.ts';
import type { Operator } from './operator.ts';
import type { Pattern, Predicate } from './pattern.ts';
import { type Bounds, proximitiesOf, rangesOf } from './proximity.ts';
import type { Statistics } from './statistics.ts';

/** A way to find the elements for a variable without following a relationship. */
export interface Access {
  readonly operator: Operator;
  readonly rows: number;
  /** The predicates that it makes true. */
  readonly covers: readonly Predicate[];
}

/** `subject = value`, or with `anyOf`, `subject IN value`. */
interface Comparison {
  readonly predicate: Predicate;
  readonly subject: Expression;
  readonly value: Expression;
  readonly anyOf: boolean;
}

const ASSUMED_LIST_LENGTH = 4;
const ASSUMED_SHARE_IN_BOUNDS = 0.1;

function comparisonsOf(predicate: Predicate): Comparison[] {
  const { condition } = predicate;
  if (condition.kind !== 'binary' || predicate.random) return [];
  const { operator, left, right } = condition;
  if (operator === 'IN') return [{ predicate, subject: left, value: right, anyOf: true }];
  if (operator !== '=') return [];
  return [
    { predicate, subject: left, value: right, anyOf: false },
    { predicate, subject: right, value: left, anyOf: false },
  ];
}

function candidateCount({ anyOf, value }: Comparison): number {
  if (!anyOf) return 1;
  return value.kind === 'list' ? value.items.length : ASSUMED_LIST_LENGTH;
}

function isIdentity(subject: Expression, name: string): boolean {
  if (subject.kind !== 'call') return isVariable(subject, name);
  return ['id', 'elementId'].includes(subject.name) && isVariable(subject.args[0], name);
}

/** The label that a node must have and the fewest nodes do, with the predicate that demands it. */
export function rarestLabel(name: string, pattern: Pattern, statistics: Statistics) {
  let rarest: { label: string; predicate: Predicate } | undefined;
  for (const predicate of pattern.mentioning(name)) {
    const { condition } = predicate;
    if (condition.kind !== 'hasLabels' || !isVariable(condition.subject, name)) continue;
    if (condition.labels.kind !== 'name') continue;
    const label = condition.labels.name;
    if (!rarest || statistics.size('node', label) < statistics.size('node', rarest.label)) {
      rarest = { label, predicate };
    }
  }
  return rarest;
}

export interface AccessRequest {
  readonly element: ElementKind;
  readonly variable: string;
  /** The type, for a relationship that can have only one. */
  readonly type?: string;
  readonly pattern: Pattern;
  readonly statistics: Statistics;
  readonly bound: ReadonlySet<string>;
}

function boundsOf({
  element,
  variable,
  pattern,
  statistics,
  bound,
}: AccessRequest): Bounds | undefined {
  if (element !== 'node' || !statistics.indexes.spatial) return undefined;
  const conditions = pattern
    .mentioning(variable)
    .filter(
      ({ needs, random }) => !random && needs.every((name) => name === variable || bound.has(name)),
    )
    .map(({ condition }) => condition);
  return proximitiesOf(variable, conditions)[0] ?? rangesOf(variable, conditions);
}

/** By id if possible, else by the most selective keys, else by position, else by scanning. */
export function bestAccess(request: AccessRequest): Access {
  const { element, variable, pattern, statistics, bound } = request;
  const label = element === 'node' ? rarestLabel(variable, pattern, statistics) : undefined;
  const tag = label?.label ?? request.type;
  const size = statistics.size(element, tag);
  const tagged = label ? [label.predicate] : [];
  const usable = pattern
    .mentioning(variable)
    .flatMap(comparisonsOf)
    .filter(({ value }) => pattern.needsOf(value).every((name) => bound.has(name)));

  const byId = usable.find(({ subject }) => isIdentity(subject, variable));
  if (byId) {
    const { value, anyOf } = byId;
    const operator = { kind: 'seekId', element, variable, value, anyOf } as const;
    return { operator, rows: candidateCount(byId), covers: [] };
  }

  const seek = (available: ReadonlyMap<string, Comparison>): Access => {
    const unique = statistics.uniqueKeys(element, tag, [...available.keys()]);
    const keys = unique ?? [...available.keys()].sort();
    const used = keys.flatMap((key) => available.get(key) ?? []);
    // Entities are keyed by `id`. Of other keys, only the count of the label is known.
    const rowsEach = unique || keys.includes('id') ? 1 : size ** (1 / (keys.length + 1));
    const values = used.map(({ value }) => value);
    return {
      operator: { kind: 'seek', element, variable, tag, keys, values, anyOf: used[0].anyOf },
      rows: Math.min(size, rowsEach * candidateCount(used[0])),
      covers: [...tagged, ...used.map(({ predicate }) => predicate)],
    };
  };
  const equalities = new Map<string, Comparison>();
  const seeks: Access[] = [];
  for (const comparison of usable) {
    const { subject } = comparison;
    if (subject.kind !== 'property' || !isVariable(subject.subject, variable)) continue;
    if (comparison.anyOf) seeks.push(seek(new Map([[subject.key, comparison]])));
    else equalities.set(subject.key, comparison);
  }
  if (equalities.size > 0) seeks.unshift(seek(equalities));
  if (seeks.length > 0) return seeks.reduce((best, each) => (each.rows < best.rows ? each : best));
  const scan = { kind: 'scan', element, variable, tag } as const;
  const within = boundsOf(request);
  if (!within) return { operator: scan, rows: size, covers: tagged };
  return { operator: { ...scan, within }, rows: size * ASSUMED_SHARE_IN_BOUNDS, covers: tagged };
}
