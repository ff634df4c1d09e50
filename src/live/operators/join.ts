/** Pairs each row with the elements that it wants. Either side may change, and only the pairs concerned do. */
import { type ElementKind, NodeRef, RelationshipRef } from '../../core/index.ts';
import type { Frame } from '../../query/index.ts';
import type { Step } from '../step.ts';
import type { Row } from './operator.ts';
import { Reactive, type RowCell } from './reactive.ts';
import type { Runtime } from './runtime.ts';

/** A row, what it wants, and its output by element id. */
export interface Seeker<Want> {
  readonly input: Row;
  want: Want;
  readonly pairs: Map<number, Row>;
}

export type Pairing<Want> = (seeker: Seeker<Want>, id: number, matches: boolean) => void;

/** One way of finding elements for a row, and rows for an element. */
export interface Matcher<Want> {
  /** Its reads are tracked; those of the other methods must not be. */
  want(frame: Frame): Want;
  isSame(a: Want, b: Want): boolean;
  find(want: Want): readonly number[];
  watch(seeker: Seeker<Want>): void;
  unwatch(seeker: Seeker<Want>): void;
  /** Says of every pair that the step may have made or broken whether it matches now. */
  changes(step: Step, pair: Pairing<Want>): void;
}

/** Up to this length, searching a list beats building a set. */
const SHORT_LENGTH = 16;

export class Join<Want> extends Reactive<Want, Seeker<Want>> {
  readonly #Ref: typeof NodeRef | typeof RelationshipRef;

  constructor(
    runtime: Runtime,
    private readonly matcher: Matcher<Want>,
    kind: ElementKind,
    private readonly slot: number,
  ) {
    super(runtime);
    this.#Ref = kind === 'node' ? NodeRef : RelationshipRef;
  }

  override flush(step: Step | undefined): void {
    super.flush(step);
    if (step) this.matcher.changes(step, this.#pair);
  }

  protected compute(frame: Frame): Want {
    return this.matcher.want(frame);
  }

  protected apply(cell: RowCell<Seeker<Want>>, want: Want | undefined): void {
    const { matcher } = this;
    const old = cell.state;
    if (old && want !== undefined && matcher.isSame(old.want, want)) return;
    if (old) matcher.unwatch(old);
    const ids = want === undefined ? [] : matcher.find(want);
    if (old) this.#keepOnly(old, ids);
    if (want === undefined) {
      cell.state = undefined;
      return;
    }
    const seeker = old ?? { input: cell.input, want, pairs: new Map() };
    seeker.want = want;
    cell.state = seeker;
    matcher.watch(seeker);
    for (const id of ids) this.#pair(seeker, id, true);
  }

  #keepOnly(seeker: Seeker<Want>, ids: readonly number[]): void {
    const many = ids.length > SHORT_LENGTH ? new Set(ids) : undefined;
    for (const id of seeker.pairs.keys()) {
      if (!(many ? many.has(id) : ids.includes(id))) this.#pair(seeker, id, false);
    }
  }

  readonly #pair: Pairing<Want> = ({ input, pairs }, id, matches) => {
    const row = pairs.get(id);
    if (matches && !row) {
      const frame = input.frame.slice();
      frame[this.slot] = new this.#Ref(this.runtime.graph, id);
      pairs.set(id, this.emit(frame, [...input.rank, id], input.anchor));
    } else if (row && !matches) {
      pairs.delete(id);
      this.retract(row);
    } else this.runtime.work++;
  };
}
