import { findFunction } from '../functions/index.ts';
import type { SetItem } from '../parse/index.ts';
import { isKind, isSubquery, visitParts } from './expressions.ts';
import { bodiesOf, type Operator } from './operator.ts';

/** `node` and `relationship` stand for which elements exist, by label or type. */
type Aspect = 'node' | 'relationship' | 'label' | 'key';

const ASPECTS: readonly Aspect[] = ['node', 'relationship', 'label', 'key'];
const ANY = Symbol('any');

/** Some parts of a graph. */
class Region {
  readonly #names = new Map<Aspect, Set<string | typeof ANY>>();

  get isEmpty(): boolean {
    return this.#names.size === 0;
  }

  add(aspect: Aspect, name: string | typeof ANY = ANY): void {
    this.#names.set(aspect, (this.#names.get(aspect) ?? new Set<string | typeof ANY>()).add(name));
  }

  addEverything(): void {
    for (const aspect of ASPECTS) this.add(aspect);
  }

  addAll(other: Region): void {
    for (const [aspect, names] of other.#names) for (const name of names) this.add(aspect, name);
  }

  overlaps(other: Region, aspects = ASPECTS): boolean {
    return aspects.some((aspect) => {
      const [mine, theirs] = [this.#names.get(aspect), other.#names.get(aspect)];
      if (!mine || !theirs) return false;
      return mine.has(ANY) || theirs.has(ANY) || [...theirs].some((name) => mine.has(name));
    });
  }
}

function takesElements(name: string): boolean {
  return (findFunction(name)?.parameters ?? []).some(
    ({ types }) => types === 'any' || types.includes('Node') || types.includes('Relationship'),
  );
}

/** What some operators may read and write, erring on the side of more. */
export class Footprint {
  readonly reads = new Region();
  readonly writes = new Region();

  /** Whether running `later` for one row before this has run for the next could change the outcome. */
  conflictsWith(later: Footprint): boolean {
    return (
      this.reads.overlaps(later.writes) ||
      this.writes.overlaps(later.reads) ||
      this.writes.overlaps(later.writes, ['key', 'label'])
    );
  }

  include(other: Footprint): void {
    this.reads.addAll(other.reads);
    this.writes.addAll(other.writes);
  }

  add(operator: Operator): void {
    this.#addExpressions(operator);
    this.#addEffects(operator);
  }

  #addExpressions(operator: Operator): void {
    const { reads } = this;
    visitParts(operator, (part) => {
      if (isSubquery(part)) reads.addEverything();
      else if (isKind(part, 'property') && typeof part.key === 'string') reads.add('key', part.key);
      else if (isKind(part, 'index') || isKind(part, 'mapProjection')) reads.add('key');
      else if (isKind(part, 'hasLabels')) {
        reads.add('label', part.labels.kind === 'name' ? part.labels.name : ANY);
      } else if (isKind(part, 'call') && takesElements(part.name)) {
        reads.add('key');
        reads.add('label');
      }
    });
  }

  #addEffects(operator: Operator): void {
    const { reads, writes } = this;
    for (const body of bodiesOf(operator)) for (const inner of body) this.#addEffects(inner);
    switch (operator.kind) {
      case 'scan':
      case 'seek':
      case 'seekId':
      case 'count':
        reads.add(operator.element, operator.tag);
        if (operator.element === 'node' && operator.tag) reads.add('label', operator.tag);
        if (operator.kind === 'seek') for (const key of operator.keys) reads.add('key', key);
        break;
      case 'reuse':
        // No label is named '', so only a write to everything, as by a deletion, disturbs this.
        reads.add('label', '');
        break;
      case 'expand':
      case 'trails':
      case 'reach':
      case 'shortest':
        if (operator.types.length === 0) reads.add('relationship');
        for (const type of operator.types) reads.add('relationship', type);
        break;
      case 'procedure':
        reads.addEverything();
        if (operator.writes) writes.addEverything();
        break;
      case 'createNode':
        for (const label of ['', ...operator.labels]) writes.add('node', label);
        break;
      case 'createRelationship':
        reads.add('label', '');
        writes.add('relationship', operator.type);
        break;
      case 'set':
        this.#addSet(operator.item);
        break;
      case 'delete':
        writes.addEverything();
        break;
    }
  }

  #addSet(item: SetItem): void {
    if (item.kind === 'labels') {
      for (const label of item.labels) this.writes.add('label', label);
    } else if (item.kind === 'property' && item.key.kind === 'literal') {
      this.writes.add('key', String(item.key.value));
    } else {
      this.writes.add('key');
    }
  }
}
