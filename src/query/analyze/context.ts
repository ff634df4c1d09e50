import { type ErrorCode, OrreryError } from '../../core/index.ts';
import type { Types } from '../functions/index.ts';
import {
  didYouMean,
  limitError,
  placeOf,
  type Query,
  quoted,
  type Span,
  SYNTAX_LIMITS,
} from '../parse/index.ts';
import type { Procedure } from '../procedures/procedure.ts';
import type { Scope } from './scope.ts';
import { canBe, describe, type StaticType } from './types.ts';

/** By name in lower case. */
export type Procedures = ReadonlyMap<string, Procedure>;

const CODES: Readonly<Record<string, ErrorCode>> = {
  UndefinedVariable: 'UNKNOWN_VARIABLE',
  UnknownFunction: 'UNKNOWN_FUNCTION',
  ProcedureNotFound: 'UNKNOWN_PROCEDURE',
  InvalidArgumentType: 'TYPE_MISMATCH',
  VariableTypeConflict: 'TYPE_MISMATCH',
  NegativeIntegerArgument: 'INVALID_ARGUMENT',
};

/** All the `*` of a statement together stand for at most this many variables. */
const MOST_EXPANDED = 200_000;

export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  const meant = didYouMean(word, candidates);
  return meant === undefined ? undefined : `Did you mean ${meant}?`;
}

/** What the analysis of one statement has found so far, and how it refuses. */
export class Context {
  readonly parameters = new Set<string>();
  readonly functions = new Set<string>();
  readonly proceduresCalled = new Set<string>();
  /** The outer variables that each analysed EXISTS, COUNT or COLLECT reads. */
  readonly captures = new Map<Query, readonly string[]>();
  /** These two only ever rise: compare before and after to learn about a part of the query. */
  updates = 0;
  graphReads = 0;
  /** The operators that a row has passed through on its way here. */
  steps = 0;
  private subqueries = 0;
  private expanded = 0;
  private readonly everDeclared = new Set<string>();

  constructor(
    readonly text: string,
    readonly procedures: Procedures,
  ) {}

  /** `detail` and `type` are openCypher's names for the fault. */
  fail(
    at: Span,
    detail: string,
    message: string,
    suggestion?: string,
    type = 'SyntaxError',
  ): never {
    throw new OrreryError(CODES[detail] ?? 'INVALID_QUERY', message, {
      suggestion,
      place: placeOf(this.text, at.start),
      kind: { type, detail },
    });
  }

  /** `who` completes "… expects". */
  expectType(at: Span, who: string, found: StaticType, wanted: Types): void {
    if (canBe(found, wanted)) return;
    const message = `${who} expects ${describe(wanted)}, not ${describe(found.names)}`;
    this.fail(at, 'InvalidArgumentType', message);
  }

  resolve(at: Span, name: string, scope: Scope): StaticType {
    const type = scope.lookup(name);
    if (type) return type;
    const suggestion = this.everDeclared.has(name)
      ? 'It is out of scope here. Pass it on in WITH or RETURN, or into a subquery with CALL (…) {…}.'
      : suggest(name, scope.names());
    return this.fail(
      at,
      'UndefinedVariable',
      `Variable ${quoted(name)} is not defined`,
      suggestion,
    );
  }

  declare(at: Span, name: string, type: StaticType, scope: Scope): void {
    if (scope.has(name)) this.refuseBound(at, name);
    this.everDeclared.add(name);
    scope.declare(name, type);
  }

  refuseBound(at: Span, name: string, suggestion = 'Choose another name.'): never {
    const message = `Variable ${quoted(name)} is already declared`;
    return this.fail(at, 'VariableAlreadyBound', message, suggestion);
  }

  addSteps(at: Span, count: number): void {
    this.steps += count;
    if (this.steps <= SYNTAX_LIMITS.steps) return;
    const message = `The statement has more than ${SYNTAX_LIMITS.steps} clauses and pattern steps`;
    throw limitError(this.text, at.start, message);
  }

  /** Counts the variables that a `*` stands for, since clauses times variables can be vast. */
  expand(at: Span, names: string[]): string[] {
    this.expanded += names.length;
    if (this.expanded <= MOST_EXPANDED) return names.sort();
    throw limitError(
      this.text,
      at.start,
      `* stands for more than ${MOST_EXPANDED} variables in all`,
    );
  }

  /** Analyses the body of a subquery or FOREACH. */
  within<T>(at: Span, analyzeBody: () => T): T {
    if (++this.subqueries > SYNTAX_LIMITS.subqueries) {
      const message = `Subqueries are nested more than ${SYNTAX_LIMITS.subqueries} levels deep`;
      throw limitError(this.text, at.start, message);
    }
    const result = analyzeBody();
    this.subqueries--;
    return result;
  }
}
