import { asyncScheduler, map, Observable, retry, throttleTime, timer } from 'rxjs';
import { connect, type ViewMessage } from '../client/index.ts';
import { OrreryError, toOrreryError } from '../core/index.ts';
import type { AnyRow, Database, LiveSource, Parameters, ViewDelta } from '../database/index.ts';
import type { Context } from './command.ts';
import { daemonOf, openDatabase } from './database.ts';

const REFRESH_MS = 50;
const TOPIC_POLL_MS = 250;
const SNAPSHOT_EVERY_MS = 100;

export interface Watched {
  readonly source: LiveSource;
  readonly params: Parameters;
  /** Every change brings all rows, in order. */
  readonly snapshots: boolean;
  readonly socket: string | undefined;
}

export type Change = Omit<ViewMessage<AnyRow>, 'view' | 'cursor'>;

/** Through the daemon that is named or that holds the directory; otherwise from its files. */
export async function watchChanges(
  context: Context,
  watched: Watched,
): Promise<Observable<Change>> {
  const { source, params, snapshots } = watched;
  const socket = watched.socket ?? (await daemonOf(context))?.socket;
  if (socket === undefined) return followFiles(openDatabase(context, { readOnly: true }), watched);
  const client = await connect(socket, { wholeFloats: true });
  context.defer(() => client.close());
  const subject = typeof source === 'string' ? { query: source, params: { ...params } } : source;
  return client.watch<AnyRow>({ ...subject, world: context.settings.world, snapshots });
}

/** A trigger's topic is made by its first message, so a missing one is waited for. */
export async function watchTopic(context: Context, topic: string, named: string | undefined) {
  const socket = named ?? (await daemonOf(context))?.socket;
  if (socket === undefined) {
    throw new OrreryError('UNAVAILABLE', 'Topics are served by a daemon, and none was found', {
      suggestion: 'Start `orrery daemon` on this data directory, or pass --socket.',
    });
  }
  const client = await connect(socket, { wholeFloats: true });
  context.defer(() => client.close());
  const delay = (error: unknown, attempt: number) => {
    if (toOrreryError(error).code !== 'TOPIC_NOT_FOUND') throw error;
    if (attempt === 1) context.out.warn(`The topic '${topic}' does not exist yet`);
    return timer(TOPIC_POLL_MS);
  };
  return client.subscribe({ topic, afterSeq: 0 }).pipe(retry({ delay }));
}

function followFiles(database: Database, { source, params, snapshots }: Watched) {
  let columns: string[] = [];
  const deltas = new Observable<ViewDelta>((observer) => {
    // The first delta comes before the columns are known.
    const early: ViewDelta[] = [];
    let pass = (delta: ViewDelta): unknown => early.push(delta);
    const onError = (error: unknown) => observer.error(error);
    const subscription = database.subscribe(source, (delta) => pass(delta), { params, onError });
    columns = [...subscription.columns];
    pass = (delta) => observer.next(delta);
    early.forEach(pass);
    const refreshing = setInterval(() => {
      try {
        database.refresh();
      } catch (error) {
        onError(error);
      }
    }, REFRESH_MS);
    return () => {
      clearInterval(refreshing);
      subscription.cancel();
    };
  });
  const edges = { leading: true, trailing: true };
  return (
    snapshots ? deltas.pipe(throttleTime(SNAPSHOT_EVERY_MS, asyncScheduler, edges)) : deltas
  ).pipe(
    map((delta, index): Change => {
      const { seq, added, removed } = delta;
      if (index > 0 && !snapshots) return { seq, reset: false, gap: false, added, removed };
      return { seq, reset: true, gap: false, columns, added: delta.current, removed: [] };
    }),
  );
}
