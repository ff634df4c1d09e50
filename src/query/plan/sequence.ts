import { Footprint } from './footprint.ts';
import type { Operator, Plan } from './operator.ts';

const ONE_ROW_AT_MOST = new Set<Operator['kind']>([
  'count',
  'reuse',
  'path',
  'filter',
  'project',
  'keep',
  'distinct',
  'sort',
  'skip',
  'limit',
  'createNode',
  'createRelationship',
  'mergeKey',
  'set',
  'delete',
]);

/**
 * Joins the plans of clauses. Each clause must act as if the one before had finished with every row,
 * yet rows go through one at a time; so an `eager` goes wherever the difference could be seen.
 */
export class Sequence {
  readonly operators: Operator[] = [];
  /** Of the operators that may still be at work when a row leaves the last one. */
  #active = new Footprint();
  #manyRows = false;

  append(clause: Plan): void {
    if (!this.#manyRows) this.#active = new Footprint();
    const barrier = clause.findIndex(({ kind }) => kind === 'aggregate' || kind === 'sort');
    const streaming = barrier < 0 ? clause : clause.slice(0, barrier + 1);
    const footprint = this.#footprintOf(streaming);
    const stopsWrites = !this.#active.writes.isEmpty && streaming.some((o) => o.kind === 'limit');
    if (stopsWrites || this.#active.conflictsWith(footprint)) {
      this.operators.push({ kind: 'eager' });
      this.#active = new Footprint();
    }
    if (barrier < 0) this.#active.include(footprint);
    else this.#active = this.#footprintOf(clause.slice(barrier + 1));
    for (const operator of clause) this.operators.push(operator);
  }

  #footprintOf(operators: Plan): Footprint {
    const footprint = new Footprint();
    for (const operator of operators) {
      // A scan that starts only once has all its ids before the first row leaves it.
      if (this.#manyRows || operator.kind !== 'scan') footprint.add(operator);
      if (operator.kind === 'aggregate') this.#manyRows &&= operator.keys.length > 0;
      else this.#manyRows ||= !ONE_ROW_AT_MOST.has(operator.kind);
    }
    return footprint;
  }
}
