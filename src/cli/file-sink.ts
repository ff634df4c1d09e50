import { concatMap, type Observable } from 'rxjs';
import type { Batch, Receipt } from '../core/index.ts';
import { mergeInto, paced, weigh } from '../projector/index.ts';
import type { Context } from './command.ts';
import { daemonOf, openDatabase } from './database.ts';
import { INGEST_OPTIONS, type IngestFlags, ingestDatabaseOptions } from './ingest-options.ts';
import { flagName, invalidOption } from './options.ts';
import { openRedisModel, type RedisFlags } from './redis-options.ts';

/** Commits a file's batches, and emits their receipts once they are durable. */
export type FileSink = (
  batches: AsyncIterable<Batch>,
  trust: Record<string, number>,
) => Observable<Receipt>;

/** The world that the settings name: opened here, or reached through the daemon that holds it. */
export async function openFileSink(
  context: Context,
  flags: IngestFlags & RedisFlags,
): Promise<FileSink> {
  const daemon = await daemonOf(context);
  if (daemon === undefined) {
    const redis = await openRedisModel(flags, (text) => context.out.warn(text));
    const database = openDatabase(context, ingestDatabaseOptions(flags));
    redis?.follow(database);
    context.defer(() => redis?.close());
    return (batches, trust) => paced(batches, database).pipe(weigh(trust), mergeInto(database));
  }

  if (flags.redis !== undefined) {
    context.out.warn('A daemon holds the directory, so only its own --redis counts');
  }
  for (const [key, option] of Object.entries(INGEST_OPTIONS)) {
    if (key === 'trust' || flags[key as keyof IngestFlags] === undefined) continue;
    const flag = `--${flagName(key, option)}`;
    throw invalidOption(
      flag,
      `A daemon holds the directory, so ${flag} cannot be set here`,
      `Start the daemon with ${flag}, or stop it first.`,
    );
  }
  let latest: Promise<unknown> | undefined;
  const commit = (batch: Batch) => {
    const receipt = daemon.commit(batch);
    latest = receipt;
    return receipt;
  };
  const ready = async () => void (await latest);
  return (batches, trust) => paced(batches, { ready }).pipe(weigh(trust), concatMap(commit));
}
