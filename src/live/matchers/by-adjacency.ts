import { ANY_TAG, type Direction, type NodeRef } from '../../core/index.ts';
import type { Frame, OperatorOf, Scope } from '../../query/index.ts';
import { Multimap } from '../multimap.ts';
import type { Matcher, Pairing, Seeker } from '../operators/join.ts';
import type { Runtime } from '../operators/runtime.ts';
import type { Step } from '../step.ts';

/** The node to step from, and the one to arrive at if that is bound too. */
interface Ends {
  readonly from: number;
  readonly to: number | undefined;
}

function keyOf(from: number, to: number | undefined): number | string {
  return to === undefined ? from : `${from} ${to}`;
}

/** Finds the relationships of one hop. One that comes or goes at a hub costs no more than any other. */
export class AdjacencyMatcher implements Matcher<Ends> {
  readonly #seekers = new Multimap<number | string, Seeker<Ends>>();
  readonly #types: readonly number[];
  readonly #directions: readonly Direction[];
  readonly #fromSlot: number;
  readonly #toSlot: number | undefined;

  constructor(
    private readonly runtime: Runtime,
    { types, direction, from, to, into }: OperatorOf<'expand'>,
    scope: Scope,
  ) {
    const { tags } = scope.compilation.names;
    this.#types = types.length > 0 ? types.map((type) => tags.intern(type)) : [ANY_TAG];
    this.#directions = direction === 'both' ? ['out', 'in'] : [direction];
    this.#fromSlot = scope.slot(from);
    this.#toSlot = into ? scope.slot(to) : undefined;
  }

  want(frame: Frame): Ends {
    const to = this.#toSlot === undefined ? undefined : (frame[this.#toSlot] as NodeRef).id;
    return { from: (frame[this.#fromSlot] as NodeRef).id, to };
  }

  isSame(a: Ends, b: Ends): boolean {
    return a.from === b.from && a.to === b.to;
  }

  find(seeker: Seeker<Ends>, pair: Pairing<Ends>): void {
    const { relationships } = this.runtime.graph.source;
    const { from, to } = seeker.want;
    for (const direction of this.#directions) {
      for (const type of this.#types) {
        let ids: readonly number[];
        if (to === undefined) ids = relationships.of(from, direction, type);
        else if (direction === 'out') ids = relationships.between(from, to, type);
        else ids = relationships.between(to, from, type);
        for (const id of ids) pair(seeker, id, true);
      }
    }
  }

  watch(seeker: Seeker<Ends>, before: Ends | undefined, now: Ends | undefined): void {
    if (before) this.#seekers.delete(keyOf(before.from, before.to), seeker);
    if (now) this.#seekers.add(keyOf(now.from, now.to), seeker);
  }

  changes({ links }: Step, pair: Pairing<Ends>): void {
    for (const { id, type, start, end, exists } of links) {
      if (this.#types[0] !== ANY_TAG && !this.#types.includes(type)) continue;
      for (const direction of this.#directions) {
        const [from, to] = direction === 'out' ? [start, end] : [end, start];
        const key = keyOf(from, this.#toSlot === undefined ? undefined : to);
        for (const seeker of this.#seekers.get(key) ?? []) pair(seeker, id, exists);
      }
    }
  }
}
