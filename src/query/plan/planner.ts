import type { Clause, ClauseOf, Expression, Query } from '../parse/index.ts';
import { planAssignments } from './assignments.ts';
import { checkRemainingKeys, hoistMergeKeys, planCreation } from './creation.ts';
import { hasSubquery, isRandom } from './expressions.ts';
import { planPattern } from './match.ts';
import type { Operator, Plan } from './operator.ts';
import { type Match, Pattern } from './pattern.ts';
import {
  countWithoutScan,
  ignoresRepeats,
  outputsOf,
  planProjection,
  pushFiltersDown,
} from './projection.ts';
import { Sequence } from './sequence.ts';
import type { Statistics } from './statistics.ts';

const MAX_MATCHES_PLANNED_TOGETHER = 6;

/** The names that a query returns; none unless it ends in RETURN. */
export function columnsOf({ branches }: Query): string[] {
  const last = branches[0].at(-1);
  return last?.kind === 'return' ? last.items.map(({ name }) => name) : [];
}

function filter(condition: Expression | undefined): Operator[] {
  return condition ? [{ kind: 'filter', condition }] : [];
}

function optionally(optional: boolean, body: Plan): Plan {
  return optional ? [{ kind: 'optional', body }] : body;
}

/** A subquery could capture a variable of the next MATCH, and chance counts the rows it sees. */
function joinsWithOthers(clause: Clause | undefined): clause is ClauseOf<'match'> {
  if (clause?.kind !== 'match' || clause.optional || clause.asOf) return false;
  return !hasSubquery(clause) && !isRandom(clause);
}

/** Turns analysed queries into plans. One planner serves one statement, with all its subqueries. */
export class Planner {
  #nameCount = 0;

  constructor(
    private readonly statistics: Statistics,
    private readonly procedureWrites: (name: string) => boolean,
  ) {}

  readonly freshName = (): string => ` anon${this.#nameCount++}`;

  /** `outer` are the variables it may read. With `existence`, all that matters is whether it gives a row. */
  query(query: Query, outer: Iterable<string> = [], existence = false): Plan {
    const branches = query.branches.map((each) => this.#clauses(each, new Set(outer), existence));
    if (branches.length === 1) return branches[0];
    const columns = columnsOf(query);
    const union: Operator = { kind: 'union', branches, columns };
    return query.distinct ? [union, { kind: 'distinct', variables: columns }] : [union];
  }

  /** Adds the variables of the patterns to `bound`. With `endsOnly`, repeated rows may be left out. */
  match(matches: readonly Match[], bound: Set<string>, endsOnly = false): Plan {
    const pattern = new Pattern(matches, bound, this.freshName);
    for (const name of pattern.introduced) bound.add(name);
    return planPattern(pattern, this.statistics, endsOnly);
  }

  #clauses(written: readonly Clause[], bound: Set<string>, existence: boolean): Plan {
    const clauses = pushFiltersDown(written);
    let sequence = new Sequence();
    for (let i = 0; i < clauses.length; i++) {
      const clause = clauses[i];
      if (clause.kind === 'match') {
        const together = [clause];
        while (together.length < MAX_MATCHES_PLANNED_TOGETHER && joinsWithOthers(clause)) {
          const next = clauses[i + 1];
          if (!joinsWithOthers(next)) break;
          together.push(next);
          i++;
        }
        const endsOnly = i + 1 < clauses.length ? ignoresRepeats(clauses[i + 1]) : existence;
        const body = this.match(together, bound, endsOnly && !isRandom(clause));
        const plan: Plan = clause.asOf ? [{ kind: 'asOf', moment: clause.asOf, body }] : body;
        sequence.append(optionally(clause.optional, plan));
        continue;
      }
      const plan = this.#clause(clause, bound);
      const counted =
        plan[0]?.kind === 'aggregate' && countWithoutScan(sequence.operators, plan[0]);
      if (counted) sequence = new Sequence();
      sequence.append(counted ? [...counted, ...plan.slice(1)] : plan);
    }
    return sequence.operators;
  }

  #clause(clause: Exclude<Clause, { kind: 'match' }>, bound: Set<string>): Plan {
    switch (clause.kind) {
      case 'fromView':
        bound.add(clause.variable);
        return [
          { kind: 'view', variable: clause.variable, view: clause.view },
          ...filter(clause.where),
        ];
      case 'unwind':
        bound.add(clause.variable);
        return [{ kind: 'unwind', variable: clause.variable, list: clause.list }];
      case 'with':
      case 'return': {
        const plan = planProjection(clause, bound);
        bound.clear();
        for (const name of outputsOf(clause)) bound.add(name);
        return plan;
      }
      case 'finish':
        return [];
      case 'create':
        return clause.patterns.flatMap((path) => planCreation(path, bound, this.freshName));
      case 'merge':
        return this.#merge(clause, bound);
      case 'set':
        return planAssignments(clause.items, this.freshName);
      case 'delete':
        return clause.targets.map((target) => ({ kind: 'delete', target, detach: clause.detach }));
      case 'foreach': {
        const { variable, list } = clause;
        const each = this.#clauses(clause.clauses, new Set([...bound, variable]), false);
        const body: Plan = [
          { kind: 'unwind', variable, list },
          { kind: 'apply', body: each, columns: [] },
        ];
        return [{ kind: 'apply', body, columns: [] }];
      }
      case 'procedure': {
        const { name, args = [] } = clause;
        const yields = Array.isArray(clause.yields) ? clause.yields : [];
        for (const { variable } of yields) bound.add(variable);
        const writes = this.procedureWrites(name);
        const call: Operator = { kind: 'procedure', name, args, yields, writes };
        return optionally(clause.optional, [call, ...filter(clause.where)]);
      }
      case 'subquery': {
        const { imports = [], query } = clause;
        const variables = imports === '*' ? [...bound] : imports.map(({ name }) => name);
        const body = this.query(query, variables);
        const columns = columnsOf(query);
        for (const name of columns) bound.add(name);
        return optionally(clause.optional, [{ kind: 'apply', imports: variables, body, columns }]);
      }
    }
  }

  #merge(clause: ClauseOf<'merge'>, bound: Set<string>): Plan {
    const { keys, path } = hoistMergeKeys(clause.pattern, bound, this.freshName);
    const match = this.match([{ patterns: [path] }], new Set(bound));
    const creation = planCreation(path, bound, this.freshName);
    const create = [
      ...checkRemainingKeys(creation, this.freshName),
      ...planAssignments(clause.onCreate, this.freshName),
    ];
    return [
      ...keys,
      { kind: 'merge', match, create, onMatch: planAssignments(clause.onMatch, this.freshName) },
    ];
  }
}
