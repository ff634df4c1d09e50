import type { Database } from '../../database/index.ts';
import { type LastReports, Ledger, type Segment } from './ledger.ts';

const MAX_KEPT = 8;
/** How far back the log is read for what led up to a moment. */
const LOOK_BACK_SEQS = 2_000_000;

/** The ledgers of one world's segments. Each is read when it is asked for, and a few are kept. */
export class Ledgers {
  /** By segment number, the least recently used first. */
  readonly #kept = new Map<number, Ledger>();
  /** These are small and outlive their ledgers, so a source stays listed however long it is silent. */
  readonly #lastReports = new WeakMap<Segment, LastReports>();

  constructor(readonly database: Database) {}

  /** Those retained, oldest first. */
  get segments(): readonly Segment[] {
    return this.database.world.state.segments;
  }

  /** The segment whose commits include a seq. */
  holding(seq: number): Segment | undefined {
    return this.segments.findLast((each) => each.seq < seq) ?? this.segments[0];
  }

  /** The seq at which the reading for a moment starts. It is the start of a segment. */
  lookBackFrom(seq: number): number {
    return this.holding(seq - LOOK_BACK_SEQS)?.seq ?? 0;
  }

  /** With all that the segment holds by now. */
  async of(segment: Segment): Promise<Ledger> {
    const { database } = this;
    const ledger = this.#kept.get(segment.segment) ?? new Ledger(database, segment);
    this.#kept.delete(segment.segment);
    this.#kept.set(segment.segment, ledger);
    const [oldest] = this.#kept.keys();
    if (this.#kept.size > MAX_KEPT) this.#kept.delete(oldest);

    const next = this.segments.find((each) => each.segment > segment.segment);
    try {
      await ledger.readTo(next?.seq ?? database.seq, segment.deadLetters);
    } catch (error) {
      // Retention may have deleted it meanwhile, in this process or another.
      if (database.world.log.writer === undefined) database.world.log.forgetDeleted();
      if (this.segments.includes(segment)) throw error;
    }
    if (next) this.#lastReports.set(segment, ledger.lastReports);
    return ledger;
  }

  /** Those of a sealed segment, if it has been read. */
  knownLastReports(segment: Segment): LastReports | undefined {
    return this.#lastReports.get(segment);
  }
}
