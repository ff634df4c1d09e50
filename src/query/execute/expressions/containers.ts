import { isList, isMap, type Value } from '../../../core/index.ts';
import { checkNested, estimateBytes, GrowingList, propertiesOf } from '../../functions/index.ts';
import type { ExpressionOf, MapEntry } from '../../parse/index.ts';
import type { Evaluator, Frame, Run } from '../run.ts';
import { evaluateAll, type Scope } from '../scope.ts';

/** Nesting is how a few steps can build a value of any size or depth, so it is where both are checked. */
function nests(value: Value): boolean {
  return typeof value === 'object' && (isList(value) || isMap(value));
}

export function compileList({ items }: ExpressionOf<'list'>, scope: Scope): Evaluator {
  if (items.every((item) => item.kind === 'literal')) {
    const constant = items.map(({ value }) => value);
    return () => constant;
  }
  const evaluators = items.map((item) => scope.compile(item));
  return (frame, run) => {
    const list = evaluateAll(evaluators, frame, run);
    if (list.some(nests)) run.requireRoom(estimateBytes(checkNested(list)));
    return list;
  };
}

function compileEntries(entries: readonly MapEntry[], scope: Scope) {
  const compiled = entries.map(({ key, value }) => ({ key, evaluate: scope.compile(value) }));
  return (map: Map<string, Value>, frame: Frame, run: Run): Value => {
    let nested = false;
    for (const { key, evaluate } of compiled) {
      const value = evaluate(frame, run);
      map.set(key, value);
      nested ||= nests(value);
    }
    if (nested) run.requireRoom(estimateBytes(checkNested(map)));
    return map;
  };
}

export function compileMap({ entries }: ExpressionOf<'map'>, scope: Scope): Evaluator {
  const fill = compileEntries(entries, scope);
  return (frame, run) => fill(new Map(), frame, run);
}

export function compileMapProjection(
  { subject, all, entries }: ExpressionOf<'mapProjection'>,
  scope: Scope,
): Evaluator {
  const slot = scope.slot(subject.name);
  const fill = compileEntries(entries, scope);
  return (frame, run) => {
    if (frame[slot] === null) return null;
    return fill(new Map(all ? propertiesOf(frame[slot]) : undefined), frame, run);
  };
}

/** A list that grows under the memory limit. */
export class ListBuilder {
  readonly #list: GrowingList;

  constructor(private readonly run: Run) {
    this.#list = new GrowingList(run.limits);
  }

  push(item: Value): void {
    this.run.requireRoom(this.#list.push(item));
  }

  finish(site: object): Value {
    return this.run.built(site, this.#list.finish());
  }
}
