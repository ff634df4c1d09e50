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

/** Null says that the pair may match, which a later filter is to decide. Saying a thing twice is harmless. */
export type Pairing<Want> = (seeker: Seeker<Want>, id: number, matches: boolean | null) => void;

/** One way of finding elements for a row, and rows for an element. */
export interface Matcher<Want> {
  /** Its reads are tracked; those of the other methods must not be. */
  want(frame: Frame): Want;
  isSame(a: Want, b: Want): boolean;
  /** Names every element that the row wants. */
  find(seeker: Seeker<Want>, pair: Pairing<Want>): void;
  /** A row has come, gone, or changed what it wants. */
  watch(seeker: Seeker<Want>, before: Want | undefined, now: Want | undefined): void;
  /** Says of every pair that the step may have made or broken whether it matches now. */
  changes(step: Step, pair: Pairing<Want>): void;
}

/** Up to this length, searching a list beats building a set. */
const SHORT_LENGTH = 16;

export class Join<Want> extends Reactive<Want, Seeker<Want>> {
  readonly #Ref: typeof NodeRef | typeof RelationshipRef;
  readonly #found: number[] = [];

  /** `slot` takes the element, and `verdictSlot`, if a matcher can be in doubt, true or null. */
  constructor(
    runtime: Runtime,
    private readonly matcher: Matcher<Want>,
    kind: ElementKind,
    private readonly slot: number,
    private readonly verdictSlot?: number,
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
    const seeker = cell.state;
    if (seeker === undefined) {
      if (want === undefined) return;
      cell.state = { input: cell.input, want, pairs: new Map() };
      matcher.watch(cell.state, undefined, want);
      matcher.find(cell.state, this.#pair);
      return;
    }
    if (want !== undefined && matcher.isSame(seeker.want, want)) return;
    matcher.watch(seeker, seeker.want, want);
    if (want === undefined) cell.state = undefined;
    else {
      seeker.want = want;
      matcher.find(seeker, this.#pairAgain);
    }
    const found = this.#found;
    const many = found.length > SHORT_LENGTH ? new Set(found) : undefined;
    for (const id of seeker.pairs.keys()) {
      if (!(many ? many.has(id) : found.includes(id))) this.#pair(seeker, id, false);
    }
    found.length = 0;
  }

  readonly #pairAgain: Pairing<Want> = (seeker, id, matches) => {
    this.#found.push(id);
    this.#pair(seeker, id, matches);
  };

  readonly #pair: Pairing<Want> = ({ input, pairs }, id, matches) => {
    const { verdictSlot } = this;
    const row = pairs.get(id);
    const known = row !== undefined && (verdictSlot === undefined || row.frame[verdictSlot]);
    this.runtime.work++;
    if (known === matches) return;
    if (row) {
      pairs.delete(id);
      this.retract(row);
    }
    if (matches === false) return;
    const frame = input.frame.slice();
    frame[this.slot] = new this.#Ref(this.runtime.graph, id);
    if (verdictSlot !== undefined) frame[verdictSlot] = matches;
    pairs.set(id, this.emit(frame, [...input.rank, id], input.anchor));
  };
}
