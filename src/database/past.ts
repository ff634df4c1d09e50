import { OrreryError } from '../core/index.ts';
import {
  type CheckpointHeader,
  cutAt,
  LogReader,
  type LogRecord,
  segmentStart,
} from '../log/index.ts';
import type { Moment } from '../query/index.ts';
import type { Store, View } from '../store/index.ts';
import { listCheckpoints, openCheckpoint, type Replay, startReplay } from './checkpoint.ts';
import { applyUpToTime } from './event-time.ts';
import type { SegmentSummary, State } from './state.ts';
import type { WorldLog } from './world-log.ts';

const CACHED_REPLAYS = 2;
const CACHED_TIMES = 4;
/** A replay runs this far past the seq asked for, since the next question tends to be near. */
const READ_AHEAD_SEQS = 30_000;
const REPLAY_HISTORY_BYTES = 48 << 20;

/** Time travel: from memory where the journal reaches, else by replaying the log from a checkpoint. */
export class Past {
  #replays: State[] = [];
  #exact: State | undefined;
  readonly #byTime = new Map<string, View>();

  constructor(private readonly log: WorldLog) {}

  /** The oldest seq that retention has left. */
  get earliestSeq(): number {
    return this.log.state.segments[0]?.seq ?? 0;
  }

  at({ seq = this.log.state.store.seq, timeUs }: Moment): View {
    this.checkSeq(seq);
    if (timeUs !== undefined) return this.#atTime(seq, timeUs);
    return this.#inMemory(this.log.state, seq) ?? this.rebuilt(seq);
  }

  /** A store whose memory holds `from`, the seq after it, and as much up to `to` as comes cheaply. */
  covering(from: number, to: number): Store {
    this.checkSeq(from);
    const holds = (state: State) => state.store.seq > from && this.#inMemory(state, from);
    const held = [this.log.state, ...this.#replays].find(holds);
    if (held) return held.store;
    const nextBase = this.log.state.segments.find(({ seq }) => seq > from)?.seq ?? to;
    return this.#replay(from, Math.min(to, nextBase)).store;
  }

  /** The claims and all else exactly as they were after a seq. */
  stateAt(seq: number): State {
    this.checkSeq(seq);
    if (this.#exact?.store.seq === seq) return this.#exact;
    const { state, reader } = this.#start(this.#baseFor(seq));
    for (const record of state.store.seq < seq ? reader.records() : []) {
      state.apply(cutAt(record, seq));
      state.store.trim(0);
      if (record.seq >= seq) break;
    }
    this.#exact = state;
    return state;
  }

  /** A replay from the start of what retention has left. */
  earliest(): Replay {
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

  checkSeq(seq: number): void {
    const latest = this.log.state.store.seq;
    if (Number.isInteger(seq) && seq >= this.earliestSeq && seq <= latest) return;
    let problem = 'is not a whole number of 0 or more';
    if (seq > latest) problem = 'is in the future';
    else if (Number.isInteger(seq) && seq >= 0) problem = 'is behind retention';
    const range = `seq ${this.earliestSeq} to ${latest} is available`;
    throw new OrreryError('SEQ_OUT_OF_RANGE', `Seq ${seq} ${problem}; ${range}`, { field: 'seq' });
  }

  /** On the wall clock, a checkpoint may also hold ticks that came after its seq. */
  #inMemory(state: State, seq: number): View | undefined {
    const blurred = seq === state.baseSeq && state.projector.onWallClock && seq > this.earliestSeq;
    return blurred ? undefined : state.store.at(seq);
  }

  /** The graph after a seq, by replay. */
  readonly rebuilt = (seq: number): View => {
    this.checkSeq(seq);
    for (const state of this.#replays) {
      const view = this.#inMemory(state, seq);
      if (view) return view;
    }
    return this.#inMemory(this.#replay(seq, seq), seq) as View;
  };

  /** A state whose memory holds these seqs. */
  #replay(from: number, to: number): State {
    this.#replays = this.#replays.slice(1 - CACHED_REPLAYS);
    const { state, reader } = this.#start(this.#baseFor(from));
    const latest = this.log.state.store.seq;
    for (const record of reader.records()) {
      if (record.seq > latest || (record.type === 'segment' && record.seq >= to)) break;
      if (record.seq < from) state.store.trim(REPLAY_HISTORY_BYTES);
      state.apply(record);
      if (record.seq >= Math.min(latest, to + READ_AHEAD_SEQS)) break;
    }
    this.#replays.push(state);
    return state;
  }

  #baseFor(from: number): CheckpointHeader | undefined {
    const exact = !this.log.state.projector.onWallClock || from === this.earliestSeq;
    const checkpoints = listCheckpoints(this.log.directory);
    return checkpoints.findLast(({ seq }) => seq < from || (exact && seq === from));
  }

  #start(base: CheckpointHeader | undefined): Replay {
    const { directory, state } = this.log;
    const checkpoint = base && openCheckpoint(directory, base);
    if (checkpoint === undefined && directory.historyFiles().length + state.segments.length > 1) {
      // Another process may have applied retention since this one looked.
      this.log.forgetDeleted();
      this.checkSeq(base?.seq ?? 0);
    }
    return startReplay(directory, checkpoint, state.store.names);
  }

  #atTime(seq: number, timeUs: number): View {
    const known = this.at({ seq });
    const timeless = !Number.isFinite(this.log.state.store.clockUs);
    if (!timeless && timeUs >= this.log.state.latestUs) return known;
    const key = `${seq} ${timeUs} ${timeless}`;
    const view = this.#byTime.get(key) ?? this.#replayToTime(known, timeUs, timeless);
    if (this.#byTime.size >= CACHED_TIMES && !this.#byTime.has(key)) this.#byTime.clear();
    this.#byTime.set(key, view);
    return view;
  }

  #replayToTime(known: View, timeUs: number, timeless: boolean): View {
    const segments = this.log.state.segments.filter(({ seq }) => seq <= known.seq);
    const startsInTime = (summary: SegmentSummary) =>
      (timeless ? summary.atMs * 1000 : summary.latestBeforeUs) <= timeUs;
    const base = listCheckpoints(this.log.directory).findLast((checkpoint) =>
      segments.some((summary) => summary.segment === checkpoint.segment && startsInTime(summary)),
    );
    if (base === undefined && (segments[0]?.segment ?? 1) > 1) {
      const fromMs = timeless ? segments[0].atMs : segments[0].latestBeforeUs / 1000;
      const range = `times from ${new Date(Math.ceil(fromMs)).toISOString()} on are available`;
      throw new OrreryError('SEQ_OUT_OF_RANGE', `That time is behind retention; ${range}`);
    }
    const { state } = this.#start(base);
    const wanted = segments.filter(
      ({ segment, earliestUs, defines }) =>
        segment >= (base?.segment ?? 1) && (earliestUs <= timeUs || defines),
    );
    return applyUpToTime(state, this.#recordsUpTo(known.seq, wanted), { known, timeUs, timeless });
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
