import {
  Catalog,
  type Definition,
  type Names,
  type Observation,
  type StreamPosition,
} from '../core/index.ts';
import type { LogRecord, RestoreRecord, WriteRecord } from '../log/index.ts';
import { Projector } from '../projector/index.ts';
import { Store, type Transaction, type View } from '../store/index.ts';
import { EffectReplayer } from './effect-replayer.ts';
import { replaceContent, type SnapshotContent } from './snapshot.ts';

/** Enough about a segment to know whether a question needs it read. */
export interface SegmentSummary {
  readonly segment: number;
  /** The seq and the wall clock before its first record. */
  readonly seq: number;
  readonly atMs: number;
  /** The greatest event time in all segments before it, and the least in it. */
  readonly latestBeforeUs: number;
  earliestUs: number;
  /** Whether it changes the catalog. */
  defines: boolean;
  deadLetters: number;
}

/** Stand-ins for "no time yet" that survive JSON. */
const BEFORE_ALL_US = Number.MIN_SAFE_INTEGER;
const AFTER_ALL_US = Number.MAX_SAFE_INTEGER;

/** All that follows from the log up to some record. Live commits and replays go through the same steps. */
export class State {
  readonly store: Store;
  projector: Projector;
  readonly positions = new Map<string, StreamPosition>();
  /** The retained segments, oldest first. */
  segments: SegmentSummary[] = [];
  latestUs = BEFORE_ALL_US;
  /** The seq of the checkpoint that it was loaded from. */
  baseSeq = 0;
  /** The graph before the last record, which triggers compare with the present. None after a restore. */
  lastBefore: View | undefined;
  readonly effects = new EffectReplayer(this);

  constructor(names?: Names) {
    this.store = new Store(names);
    this.projector = new Projector(this.store);
  }

  apply(record: LogRecord): void {
    switch (record.type) {
      case 'segment':
        if (this.segments.at(-1)?.segment === record.segment) break;
        this.segments.push({
          segment: record.segment,
          seq: record.seq,
          atMs: record.atMs,
          latestBeforeUs: this.latestUs,
          earliestUs: AFTER_ALL_US,
          defines: false,
          deadLetters: 0,
        });
        break;
      case 'observe':
        this.lastBefore = this.store.graph.pin();
        if (record.position) this.positions.set(record.position.stream, record.position);
        this.#segment.deadLetters += record.deadLetters.length;
        if (record.tickUs !== undefined) this.tick(record.tickUs);
        this.observe(record.observations, record.position);
        break;
      case 'write': {
        const transaction = this.store.begin();
        this.effects.replay(transaction, record);
        this.closeWrite(transaction, record);
        break;
      }
      case 'restore':
        this.#restore(record);
        break;
    }
  }

  /** Gives a logged transaction its seq, once the projector has taken up what it did. */
  closeWrite({ effects, before }: Transaction, record: WriteRecord): void {
    this.lastBefore = before;
    if (record.position) this.positions.set(record.position.stream, record.position);
    this.#saw(record.clockUs ?? BEFORE_ALL_US);
    if (effects.some(({ op }) => op === 'define' || op === 'drop')) this.#segment.defines = true;
    this.projector.afterWrite(effects);
    this.effects.reapUnused();
    this.store.advance();
  }

  /** Replaces the catalog, and fuses anew what it has other rules for. */
  adopt(definitions: readonly Definition[]): void {
    this.store.catalog = new Catalog(definitions);
    this.projector.followCatalog();
  }

  tick(clockUs: number): void {
    this.latestUs = Math.max(this.latestUs, clockUs);
    if (clockUs > this.store.clockUs) this.projector.moveClock(clockUs);
  }

  observe(observations: readonly Observation[], position: StreamPosition | undefined): void {
    const { projector } = this;
    const stream = projector.streams.intern(position?.name ?? position?.stream ?? '');
    let earliestUs = AFTER_ALL_US;
    let latestUs = BEFORE_ALL_US;
    projector.observe(observations, stream);
    for (const observation of observations) {
      if (observation.timeUs < earliestUs) earliestUs = observation.timeUs;
      if (observation.timeUs > latestUs) latestUs = observation.timeUs;
    }
    this.#saw(earliestUs, latestUs);
  }

  get #segment(): SegmentSummary {
    return this.segments[this.segments.length - 1];
  }

  #saw(earliestUs: number, latestUs = earliestUs): void {
    this.#segment.earliestUs = Math.min(this.#segment.earliestUs, earliestUs);
    this.latestUs = Math.max(this.latestUs, latestUs);
  }

  #restore(record: RestoreRecord): void {
    this.lastBefore = undefined;
    this.#saw(record.clockUs ?? BEFORE_ALL_US);
    this.#segment.defines = true;
    const { twin } = this.projector.merger;
    this.projector = new Projector(this.store);
    this.projector.merger.twin = twin;
    replaceContent(this, record.snapshot as SnapshotContent, record.firstIds);
    if (record.catalog) this.adopt(record.catalog);
    this.store.advance();
  }
}
