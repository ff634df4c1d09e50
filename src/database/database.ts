import type { Observable } from 'rxjs';
import {
  type Batch,
  type BatchSink,
  batchOfRows,
  type FlatOptions,
  OrreryError,
  type Receipt,
  runSteps,
  type StreamPosition,
  toOrreryError,
} from '../core/index.ts';
import { type ReplayOptions, type ReplayReport, replay } from './copying/replay.ts';
import { type DeadLetter, deadLettersOf } from './dead-letters.ts';
import { type Bisection, type BisectOptions, bisect } from './debugging/bisect.ts';
import { type ChangePage, changePage, DEFAULT_CHANGE_LIMIT } from './debugging/changes.ts';
import { type Difference, diffGraphs } from './debugging/diff.ts';
import { type HistoryOptions, type Version, versionsOf } from './debugging/history.ts';
import { seqAt } from './debugging/seq-at.ts';
import { type Reason, type WhyOptions, why } from './debugging/why.ts';
import type { SubscribeOptions, Subscription, ViewDelta, ViewHandler } from './live/deliveries.ts';
import type { LiveSource } from './live/live.ts';
import { observeQuery } from './live/observable.ts';
import { type ViewStatus, viewStatuses } from './live/status.ts';
import {
  BatchMerger,
  type Keys,
  type MergedRelationships,
  type RelationshipRow,
  type RelationshipShape,
} from './merging.ts';
import { checkOptionNames } from './options.ts';
import { type AsOf, microsecondsOf, momentOf } from './past/as-of.ts';
import { bindParameters, type Parameters } from './queries/execution.ts';
import type { AnyRow, QueryResult } from './queries/result.ts';
import { Session } from './queries/session.ts';
import type { AsyncOptions } from './queries/slicing.ts';
import { Reader } from './reader.ts';
import { readSnapshot, type Snapshot, snapshotText } from './snapshot.ts';
import { type Stats, statsOf } from './stats.ts';
import { runBody } from './transaction-body.ts';
import type { World } from './world.ts';

export interface Validation {
  readonly writes: boolean;
  /** Those of the last statement. */
  readonly columns: readonly string[];
  readonly statements: readonly string[];
}

function checkRows(call: string, rows: unknown): void {
  if (typeof rows === 'object' && rows !== null && Symbol.iterator in rows) return;
  throw new OrreryError('INVALID_ARGUMENT', `${call} takes an array of rows`, { field: 'rows' });
}

function isOnlyTick({ position, observations, rejections }: Batch): boolean {
  return position === null && observations.length + rejections.length === 0;
}

/** One world: its graph, its log and its past. Every call is synchronous unless it returns a promise. */
export class Database extends Reader implements BatchSink, Disposable {
  /** @internal */
  readonly world: World;

  /** @internal */
  constructor(
    world: World,
    /** The name of its world. */
    readonly name: string,
  ) {
    super(new Session(world));
    this.world = world;
  }

  /** Takes observations in the flat form, as one commit. Invalid rows become dead letters. */
  observe(rows: Iterable<object>, options: Omit<FlatOptions, 'world'> = {}): Receipt {
    checkRows('observe', rows);
    return this.world.commit(batchOfRows(rows, options), 'now');
  }

  /** Runs a statement, or a script of several, as one transaction. */
  mutate<T = AnyRow>(cypher: string, parameters?: Parameters): QueryResult<T> {
    return this.session.write(cypher, parameters);
  }

  /** As {@link mutate}, in time slices, sharing its fsync with other writes. Nobody sees it half done. */
  async mutateAsync<T = AnyRow>(
    cypher: string,
    parameters?: Parameters,
    options: AsyncOptions = {},
  ): Promise<QueryResult<T>> {
    const script = this.session.prepare(cypher);
    if (!script.writes) return this.queryAsync(cypher, parameters, options);
    return this.session.writeAsync(script, parameters, options);
  }

  /** Runs statements as one transaction, and returns how many there were. */
  batchMutate(statements: readonly (string | readonly [string, Parameters])[]): number {
    if (
      !Array.isArray(statements) ||
      !statements.every((s) => typeof s === 'string' || Array.isArray(s))
    ) {
      const message = 'batchMutate takes an array, each item a query or [query, parameters]';
      throw new OrreryError('INVALID_ARGUMENT', message, { field: 'statements' });
    }
    this.world.transact(() => {
      for (const each of statements) {
        if (typeof each === 'string') this.mutate(each);
        else this.mutate(each[0], each[1]);
      }
    });
    return statements.length;
  }

  /** Makes the Cypher and merges within `work`, which is synchronous, one commit. If it throws, none happen. */
  transaction<T>(work: (database: this) => T extends PromiseLike<unknown> ? never : T): T {
    return this.world.transact(() => runBody(this, work) as T);
  }

  /** Finds each row's node by its keys or creates it, and sets the other properties. Returns ids in row order. */
  mergeNodes(label: string, keys: Keys, rows: Iterable<object>): number[] {
    checkRows('mergeNodes(label, keys, rows)', rows);
    return this.world.transact((writer) =>
      new BatchMerger(this.graph, writer).nodes(label, keys, rows),
    );
  }

  /** Merges on type, endpoints and any keys. Rows whose endpoints are not found are reported and skipped. */
  mergeRelationships(
    shape: RelationshipShape,
    rows: Iterable<RelationshipRow>,
  ): MergedRelationships {
    checkRows('mergeRelationships(shape, rows)', rows);
    return this.world.transact((writer) =>
      new BatchMerger(this.graph, writer).relationships(shape, rows),
    );
  }

  /** Checks a query without running it. `splitLines` accepts statements that only line breaks separate. */
  validate(cypher: string, options: { readonly splitLines?: boolean } = {}): Validation {
    const { writes, statements } = this.session.prepare(cypher, options);
    const columns = statements.at(-1)?.columns ?? [];
    return { writes, columns, statements: statements.map(({ text }) => text) };
  }

  /** Calls `handler` with the rows of a query or stored view, and then with what each commit changes. */
  subscribe<T = AnyRow>(
    source: LiveSource,
    handler: ViewHandler<T>,
    options: SubscribeOptions = {},
  ): Subscription {
    checkOptionNames(
      options,
      ['params', 'onError', 'onClose', 'timeoutMs'],
      'Parameters go under `params`.',
    );
    return this.session.live.subscribe(source, handler as ViewHandler, options);
  }

  /** As {@link subscribe}, as an RxJS observable. It errors if the view fails, and completes on closing. */
  observeQuery<T = AnyRow>(
    source: LiveSource,
    options: Pick<SubscribeOptions, 'params'> = {},
  ): Observable<ViewDelta<T>> {
    return observeQuery(this.session, source, options.params) as Observable<ViewDelta<T>>;
  }

  /** The stored views and subscribed queries, with their size and health. */
  views(): ViewStatus[] {
    return viewStatuses(this.session);
  }

  /** The graph as it was known after a seq, or as it was at an event time. Its first read finds it. */
  at(asOf: AsOf): Reader {
    const moment = momentOf(asOf, this.seq);
    this.world.past.check(moment);
    return new Reader(this.session, moment);
  }

  /** The last seq before the world clock passed a time: what was believed then, without late arrivals. */
  seqAt(time: number | Date | string): number {
    return runSteps(seqAt(this.world, microsecondsOf(time)));
  }

  /** Every claim on an entity, with its source, weight and origin, and what became of it. */
  why(label: string, id: string, options: WhyOptions = {}): Reason[] {
    return runSteps(why(this.world, label, id, options));
  }

  /** An entity's versions, oldest first. */
  history(label: string, id: string, options: HistoryOptions = {}): Version[] {
    return [...versionsOf(this.world, label, id, options)].flatMap((versions) => versions ?? []);
  }

  /** What appeared, went and changed. Either side may be a reader of another database, such as a replay. */
  diff(from: AsOf | Reader, to: AsOf | Reader = this): Difference[] {
    const [a, b] = [from, to].map((side) => (side instanceof Reader ? side : this.at(side)));
    const oneLog = a.session === b.session;
    return runSteps(diffGraphs(a.graph, b.graph, oneLog ? 'name' : 'worlds'));
  }

  /** A page of what each later seq changed, with values before and after. The default limit is 1000. */
  changesSince(seq: number, options: { readonly limit?: number } = {}): ChangePage {
    checkOptionNames(options, ['limit']);
    return changePage(this.world, seq, options.limit ?? DEFAULT_CHANGE_LIMIT);
  }

  /** The first seq at which a query returns rows. */
  bisect(cypher: string, parameters?: Parameters, options: BisectOptions = {}): Bisection {
    return runSteps(bisect(this.session, cypher, bindParameters(parameters), options));
  }

  /** Projects the log again, under other rules if given, into a new directory with the same seqs. */
  replay(into: string, options: ReplayOptions = {}): ReplayReport {
    return runSteps(replay(this.world, into, options));
  }

  /** The rejected input that history still holds, oldest first. */
  *deadLetters(): Generator<DeadLetter> {
    for (const letters of deadLettersOf(this.world)) yield* letters;
  }

  /** The graph with its claims, policies and schema, as plain JSON data. */
  snapshot(seq = this.seq): Snapshot {
    return JSON.parse(runSteps(snapshotText(this.world, seq)));
  }

  /** Replaces the graph with a snapshot's, or its JSON text's. That takes a seq, and the past stays. */
  restore(snapshot: Snapshot | string): void {
    this.world.restore(readSnapshot(snapshot));
  }

  /** Writes a checkpoint now, and moves the log into history. */
  checkpoint(): void {
    this.world.checkpoint();
  }

  /** For a read-only or shared database: takes in what other processes have committed since. */
  refresh(): void {
    this.world.refresh();
  }

  stats(): Stats {
    return statsOf(this.world);
  }

  /** For pipelines: commits without waiting for the disk. See {@link BatchSink}. */
  commit(batch: Batch): Receipt {
    if (this.session.writes.busy && isOnlyTick(batch)) {
      // It would roll back the write under way, and the next tick makes up for it.
      return { accepted: 0, duplicates: 0, rejected: 0, rejections: [], seq: this.seq };
    }
    if (batch.world === this.name || batch.observations.length === 0) {
      return this.world.commit(batch, 'later');
    }
    const message = `A batch of world '${batch.world}' was sent to world '${this.name}'`;
    throw new OrreryError('INVALID_ARGUMENT', message, {
      suggestion: 'openWorlds gives a sink that keeps each world apart.',
    });
  }

  durable(): Promise<void> {
    return this.world.durable();
  }

  /** Resolves when the disk has room and no long {@link mutateAsync} is under way. */
  async ready(): Promise<void> {
    const { writes } = this.session;
    await this.world.ready();
    while (writes.busy) await writes.busy;
  }

  position(stream: string): StreamPosition | undefined {
    return this.world.state.positions.get(stream);
  }

  /** Brings everything to disk and releases the directory. Closing again does nothing. */
  close(): void {
    try {
      this.world.close();
    } catch (error) {
      throw toOrreryError(error);
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
