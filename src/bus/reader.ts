import type { ReaderName } from './change.ts';
import { type Range, SequenceSet } from './sequence-set.ts';

export interface Member {
  ackWaitMs: number;
  /** Handed to this member, and not yet acknowledged. */
  readonly held: SequenceSet;
}

/** What a consumer or a queue group has read. A consumer has no members. */
export class Reader {
  /** Acknowledged, parked, or meant for another reader. */
  readonly done = new SequenceSet();
  /** Done, or held by a member: all that is not to be handed out. */
  readonly taken = new SequenceSet();
  readonly members = new Map<string, Member>();
  /** The greatest sequence that a member has ever held. */
  handed = 0;
  /** Replaced by a reset, which sends streams back too. */
  pass: object = {};

  constructor(
    readonly id: number,
    readonly name: ReaderName,
  ) {}

  get lastAcked(): number {
    return this.done.prefix;
  }

  finish(sequences: readonly Range[]): void {
    this.done.add(sequences);
    this.taken.add(sequences);
    for (const member of this.members.values()) member.held.remove(sequences);
  }

  reset(to: number): void {
    const everything: Range[] = [[1, Number.POSITIVE_INFINITY]];
    for (const member of this.members.values()) member.held.remove(everything);
    this.done.remove(everything);
    this.taken.remove(everything);
    this.handed = 0;
    this.pass = {};
    this.finish([[1, to]]);
  }

  join(name: string, ackWaitMs: number): void {
    const known = this.members.get(name);
    if (known) known.ackWaitMs = ackWaitMs;
    else this.members.set(name, { ackWaitMs, held: new SequenceSet() });
  }

  lease(name: string, sequences: readonly Range[]): void {
    this.members.get(name)?.held.add(sequences);
    this.taken.add(sequences);
    this.handed = Math.max(this.handed, sequences.at(-1)?.[1] ?? 0);
  }

  /** Makes what a member holds available to the whole group again. */
  release(name: string): void {
    const held = this.members.get(name)?.held;
    const sequences = [...(held?.ranges ?? [])];
    this.taken.remove(sequences);
    held?.remove(sequences);
  }
}
