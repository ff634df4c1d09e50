import {
  type ElementKind,
  type Elements,
  elementsOf,
  tupleKey,
  type ValueKey,
} from '../../core/index.ts';
import { Multimap } from '../multimap.ts';
import { MASK, maskOfKey, type Step } from '../step.ts';

/** Who wants the elements of one tag that have given values for `keys`; with no keys, all of them. */
export class KeyIndex<Watcher> {
  /** By the `tupleKey` of the values. */
  readonly watchers = new Multimap<ValueKey, Watcher>();
  readonly #mask: number;

  constructor(
    readonly kind: ElementKind,
    readonly tag: number,
    readonly keys: readonly number[],
  ) {
    this.#mask = keys.reduce<number>((mask, key) => mask | maskOfKey(key), MASK.state);
  }

  /** Visits each watcher with each element that it has lost, or may have gained. */
  affected(step: Step, visit: (watcher: Watcher, id: number, gained: boolean) => void): void {
    if (this.watchers.size === 0 || (step.masks[this.kind] & this.#mask) === 0) return;
    const before = elementsOf(step.before, this.kind);
    const after = elementsOf(step.after, this.kind);
    for (const { id, mask } of step[this.kind]) {
      if ((mask & this.#mask) === 0) continue;
      const [losers, gainers] = [this.#watching(before, id), this.#watching(after, id)];
      if (losers === gainers) continue;
      for (const watcher of losers ?? []) if (!gainers?.has(watcher)) visit(watcher, id, false);
      for (const watcher of gainers ?? []) visit(watcher, id, true);
    }
  }

  #watching(elements: Elements, id: number): ReadonlySet<Watcher> | undefined {
    if (!elements.hasTag(id, this.tag)) return undefined;
    return this.watchers.get(tupleKey(this.keys.map((key) => elements.property(id, key))));
  }
}
