import {
  ANY_TAG,
  elementsOf,
  equals,
  identical,
  isList,
  OrreryError,
  tupleKey,
  typeName,
  type Value,
} from '../../core/index.ts';
import {
  type Evaluator,
  evaluateAll,
  type Frame,
  type OperatorOf,
  type Scope,
} from '../../query/index.ts';
import type { Matcher, Pairing, Seeker } from '../operators/join.ts';
import type { Runtime } from '../operators/runtime.ts';
import type { Step } from '../step.ts';
import { KeyIndex } from '../tracking/key-index.ts';

/** The values that the keys may have. */
type Tuples = readonly (readonly Value[])[];

/** Finds the elements of a label or type: all of them, or those with given values. */
export class KeyMatcher implements Matcher<Tuples> {
  readonly #index: KeyIndex<Seeker<Tuples>>;
  readonly #values: readonly Evaluator[];
  readonly #anyOf: boolean;

  constructor(
    private readonly runtime: Runtime,
    operator: OperatorOf<'scan' | 'seek'>,
    scope: Scope,
  ) {
    const { names } = scope.compilation;
    const { keys = [], values = [], anyOf = false } = operator.kind === 'seek' ? operator : {};
    const tag = operator.tag === undefined ? ANY_TAG : names.tags.intern(operator.tag);
    this.#index = new KeyIndex(
      operator.element,
      tag,
      keys.map((key) => names.keys.intern(key)),
    );
    this.#values = values.map((value) => scope.compile(value));
    this.#anyOf = anyOf;
  }

  want(frame: Frame): Tuples {
    const values = evaluateAll(this.#values, frame, this.runtime.run);
    const tuples = this.#anyOf ? candidates(values[0]).map((value) => [value]) : [values];
    // Null and NaN equal nothing. For all else, sharing a key is being equal.
    return tuples.filter((tuple) => equals(tuple, tuple) === true);
  }

  isSame(a: Tuples, b: Tuples): boolean {
    return identical(a, b);
  }

  find(seeker: Seeker<Tuples>, pair: Pairing<Tuples>): void {
    const { kind, tag, keys } = this.#index;
    const elements = elementsOf(this.runtime.graph.source, kind);
    for (const values of seeker.want) {
      const ids = keys.length === 0 ? elements.scan(tag) : elements.find(tag, keys, values);
      for (const id of ids) pair(seeker, id, true);
    }
  }

  watch(seeker: Seeker<Tuples>, before: Tuples = [], now: Tuples = []): void {
    for (const values of before) this.#index.watchers.delete(tupleKey(values), seeker);
    for (const values of now) this.#index.watchers.add(tupleKey(values), seeker);
  }

  changes(step: Step, pair: Pairing<Tuples>): void {
    this.#index.affected(step, pair);
  }
}

function candidates(list: Value): readonly Value[] {
  if (list === null || isList(list)) return list ?? [];
  throw new OrreryError('TYPE_MISMATCH', `IN needs a List on its right, not ${typeName(list)}`);
}
