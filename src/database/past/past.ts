import { type Graph, OrreryError, runSteps, type Steps } from '../../core/index.ts';
import {
  type CheckpointHeader,
  cutAt,
  isDamage,
  LogReader,
  type LogRecord,
  segmentStart,
} from '../../log/index.ts';
import type { Store, View } from '../../store/index.ts';
import { listCheckpoints, openCheckpoint, type Replay, startReplay } from '../checkpoint.ts';
import type { SegmentSummary, State } from '../state.ts';
import type { WorldLog } from '../world-log.ts';
import type { PastMoment } from './as-of.ts';
import { applyUpToTime } from './event-time.ts';
import { ExactReplay } from './exact-replay.ts';
import { SharedWork } from './shared-work.ts';

/** Each holds a whole world in memory. */
const REPLAYS_AT_ONCE = 4;
const CACHED_REPLAYS = 2;
const CACHED_TIMES = 4;
/** A replay runs this far past the seq asked for, since the next question tends to be near. */
const READ_AHEAD_SEQS = 30_000;
const REPLAY_HISTORY_BYTES = 48 << 20;
const LEAST_EPOCH_SECONDS = 1e9;

/** Whether the journal has been trimmed past a view, whose next read would then replay in one piece. */
function hasLeftMemory(graph: Graph): graph is View {
  const { offset, table } = (graph as View).nodes;
  return offset < table.journal.start;
}

/**
 * Time travel: from memory where the journal reaches, else by replaying the log from a checkpoint.
 * What memory holds comes without a pause.
 */
export class Past {
  #replays: State[] = [];
  #exact: ExactReplay | undefined;
  readonly #byTime = new Map<string, { state: State; graph: View }>();
  readonly #work = new SharedWork(REPLAYS_AT_ONCE);

  constructor(private readonly log: WorldLog) {}

  /** The oldest seq that retention has left. */
  get earliestSeq(): number {
    return this.log.state.segments[0]?.seq ?? 0;
  }

  *at(moment: PastMoment): Steps<View> {
    const { seq, timeUs } = moment;
    this.check(moment);
    if (this.#leavesOut(timeUs)) return (yield* this.#atTime(seq, timeUs)).graph;
    return this.#heldBy(this.log.state, seq) ?? (yield* this.#rebuild(seq));
  }

  /** The graph after a seq, if that is valid and takes no replay. */
  inMemory(seq: number): View | undefined {
    const isValid = Number.isInteger(seq) && seq >= this.earliestSeq;
    return isValid ? this.#heldBy(this.log.state, seq) : undefined;
  }

  /** The graph after a seq, by a replay in one piece. */
  rebuilt(seq: number): View {
    return runSteps(this.#rebuild(seq));
  }

  /** A store whose memory holds `from`, the seq after it, and as much up to `to` as comes cheaply. */
  *covering(from: number, to: number): Steps<Store> {
    this.checkSeq(from);
    const holds = (state: State) => state.store.seq > from && this.#heldBy(state, from);
    const held = [this.log.state, ...this.#replays].find(holds);
    if (held) return held.store;
    const nextBase = this.log.state.segments.find(({ seq }) => seq > from)?.seq ?? to;
    return (yield* this.#replay(from, Math.min(to, nextBase))).store;
  }

  /** The claims and all else exactly as they were. Use it before pausing: it may then be moved on. */
  *stateAt(moment: PastMoment): Steps<State> {
    const { seq, timeUs } = moment;
    this.check(moment);
    if (this.#leavesOut(timeUs)) return (yield* this.#atTime(seq, timeUs)).state;
    while (this.#exact?.state.store.seq !== seq) {
      yield* this.#shared(`exact ${seq}`, () => this.#moveExactTo(seq));
    }
    return this.#exact.state;
  }

  /** As {@link stateAt}, but the caller's own. */
  copyAt(seq: number): Steps<State> {
    return this.despiteRetention(() => this.#copyAt(seq));
  }

  /** A replay from the start of what retention has left. */
  earliest(): Steps<Replay> {
    const first = this.log.state.segments[0]?.segment;
    const checkpoints = listCheckpoints(this.log.directory);
    return this.#start(checkpoints.find(({ segment }) => segment === first));
  }

  /** The records of one retained segment. */
  *records({ segment, seq }: SegmentSummary): Generator<LogRecord> {
    for (const record of new LogReader(this.log.directory, segmentStart(segment, seq)).records()) {
      if (record.type === 'segment' && record.segment > segment) return;
      yield record;
    }
  }

  /** Runs work that reads pinned graphs, and rebuilds in steps any that leaves memory while it pauses. */
  *holding<Y, T>(
    graphs: readonly Graph[],
    work: Generator<Y, T, unknown>,
  ): Generator<Y | undefined, T, unknown> {
    try {
      for (;;) {
        for (let lost = graphs.find(hasLeftMemory); lost; lost = graphs.find(hasLeftMemory)) {
          lost.relocate(yield* this.#rebuild(lost.seq));
        }
        const step = work.next();
        if (step.done) return step.value;
        yield step.value;
      }
    } finally {
      work.return(undefined as T);
    }
  }

  /** Starts a reading of the log again if retention deletes files from under it. */
  *despiteRetention<T>(read: () => Steps<T>): Steps<T> {
    for (;;) {
      const { earliestSeq } = this;
      try {
        return yield* read();
      } catch (error) {
        if (!isDamage(error)) throw error;
        if (this.log.writer === undefined) this.log.forgetDeleted();
        if (this.earliestSeq === earliestSeq) throw error;
      }
    }
  }

  /** Throws for a moment that cannot be read. */
  check({ seq, timeUs }: PastMoment): void {
    this.checkSeq(seq);
    const [first] = this.log.state.segments;
    if (this.#leavesOut(timeUs) && first?.segment > 1 && this.#startUs(first) > timeUs) {
      throw this.#behindRetention();
    }
  }

  checkSeq(seq: number): void {
    const latest = this.log.state.store.seq;
    if (Number.isInteger(seq) && seq >= this.earliestSeq && seq <= latest) return;
    let problem = 'is not a whole number of 0 or more';
    if (seq > latest) problem = 'is in the future';
    else if (Number.isInteger(seq) && seq >= 0) problem = 'is behind retention';
    const range = `seq ${this.earliestSeq} to ${latest} is available`;
    const isTime = seq > Math.max(latest * 2, LEAST_EPOCH_SECONDS);
    throw new OrreryError('SEQ_OUT_OF_RANGE', `Seq ${seq} ${problem}; ${range}`, {
      field: 'seq',
      suggestion: isTime ? 'That looks like an epoch time, but a seq counts events.' : undefined,
    });
  }

  #shared<T>(key: string, read: () => Steps<T>): Steps<T> {
    return this.#work.run(key, () => this.despiteRetention(read));
  }

  /** On the wall clock, a checkpoint may also hold ticks that came after its seq. */
  #heldBy(state: State, seq: number): View | undefined {
    const blurred = seq === state.baseSeq && state.projector.onWallClock && seq > this.earliestSeq;
    return blurred ? undefined : state.store.at(seq);
  }

  *#rebuild(seq: number): Steps<View> {
    this.checkSeq(seq);
    for (const state of this.#replays) {
      const view = this.#heldBy(state, seq);
      if (view) return view;
    }
    return (yield* this.#replay(seq, seq)).store.at(seq) as View;
  }

  /** A state whose memory holds these seqs. */
  #replay(from: number, to: number): Steps<State> {
    return this.#shared(`seqs ${from} ${to}`, () => this.#replayAfresh(from, to));
  }

  *#replayAfresh(from: number, to: number): Steps<State> {
    this.#replays = this.#replays.slice(1 - CACHED_REPLAYS);
    const { state, reader } = yield* this.#start(this.#baseFor(from));
    const latest = this.log.state.store.seq;
    for (const record of reader.records()) {
      if (record.seq > latest || (record.type === 'segment' && record.seq >= to)) break;
      if (record.seq < from) state.store.trim(REPLAY_HISTORY_BYTES);
      state.apply(record);
      if (record.seq >= Math.min(latest, to + READ_AHEAD_SEQS)) break;
      yield;
    }
    this.#replays = [...this.#replays, state].slice(-CACHED_REPLAYS);
    return state;
  }

  /** Runs on from the last one where that is nearer than a checkpoint, as it is in playback. */
  *#moveExactTo(seq: number): Steps<void> {
    const base = this.#baseFor(seq);
    const last = this.#exact;
    this.#exact = undefined;
    const isNear = last && last.state.store.seq <= seq && last.state.store.seq >= (base?.seq ?? 0);
    const replay = isNear ? last : new ExactReplay(yield* this.#start(base));
    yield* replay.runTo(seq);
    this.#exact = replay;
  }

  *#copyAt(seq: number): Steps<State> {
    const replay = new ExactReplay(yield* this.#start(this.#baseFor(seq)));
    yield* replay.runTo(seq);
    return replay.state;
  }

  #baseFor(from: number): CheckpointHeader | undefined {
    this.checkSeq(from);
    const exact = !this.log.state.projector.onWallClock || from === this.earliestSeq;
    const checkpoints = listCheckpoints(this.log.directory);
    return checkpoints.findLast(({ seq }) => seq < from || (exact && seq === from));
  }

  #start(base: CheckpointHeader | undefined): Steps<Replay> {
    const { directory, state } = this.log;
    const checkpoint = base && openCheckpoint(directory, base);
    if (checkpoint === undefined && directory.historyFiles().length + state.segments.length > 1) {
      // Another process may have applied retention since this one looked.
      this.log.forgetDeleted();
      this.checkSeq(base?.seq ?? 0);
    }
    return startReplay(directory, checkpoint, state.store.names);
  }

  /** The world has no clock, so writes happened when they were made. */
  get #isTimeless(): boolean {
    return !Number.isFinite(this.log.state.store.clockUs);
  }

  /** Whether anything that is known may have happened after this time. */
  #leavesOut(timeUs: number | undefined): timeUs is number {
    return timeUs !== undefined && (this.#isTimeless || timeUs < this.log.state.latestUs);
  }

  /** A segment's checkpoint holds nothing later than this. */
  #startUs({ atMs, latestBeforeUs }: SegmentSummary): number {
    return this.#isTimeless ? atMs * 1000 : latestBeforeUs;
  }

  #behindRetention(): OrreryError {
    const from = new Date(Math.ceil(this.#startUs(this.log.state.segments[0]) / 1000));
    const range = `times from ${from.toISOString()} on are available`;
    return new OrreryError('SEQ_OUT_OF_RANGE', `That time is behind retention; ${range}`);
  }

  *#atTime(seq: number, timeUs: number) {
    const key = `time ${seq} ${timeUs} ${this.#isTimeless}`;
    const found =
      this.#byTime.get(key) ?? (yield* this.#shared(key, () => this.#replayToTime(seq, timeUs)));
    if (this.#byTime.size >= CACHED_TIMES && !this.#byTime.has(key)) this.#byTime.clear();
    this.#byTime.set(key, found);
    return found;
  }

  *#replayToTime(seq: number, timeUs: number) {
    const known = yield* this.at({ seq });
    const question = { known, timeUs, timeless: this.#isTimeless };
    const segments = this.log.state.segments.filter((summary) => summary.seq <= seq);
    const inTime = segments.filter((summary) => this.#startUs(summary) <= timeUs);
    const base = listCheckpoints(this.log.directory).findLast((checkpoint) =>
      inTime.some(({ segment }) => segment === checkpoint.segment),
    );
    if (base === undefined && segments[0]?.segment > 1) throw this.#behindRetention();
    const { state } = yield* this.#start(base);
    const wanted = segments.filter(
      ({ segment, earliestUs, defines }) =>
        segment >= (base?.segment ?? 1) && (earliestUs <= timeUs || defines),
    );
    yield* this.holding([known], applyUpToTime(state, this.#recordsUpTo(seq, wanted), question));
    return { state, graph: state.store.graph.pin() };
  }

  *#recordsUpTo(seq: number, segments: readonly SegmentSummary[]): Generator<LogRecord> {
    for (const summary of segments) {
      for (const record of summary.seq < seq ? this.records(summary) : []) {
        yield cutAt(record, seq);
        if (record.seq >= seq) return;
      }
    }
  }
}
