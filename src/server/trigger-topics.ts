import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '../bus/index.ts';
import { toOrreryError } from '../core/index.ts';
import type { Database } from '../database/index.ts';
import type { Log } from './log.ts';

const MESSAGES_PER_FLUSH = 1000;
const RETRY_MS = 1000;

/**
 * Moves what a world's triggers have published from its log to the bus, until the database closes.
 * The bus notes how far it has come, and drops by their ordinals those that a crash makes come again.
 */
export function forwardTriggers(database: Database, bus: Bus, log: Log): void {
  const { world, session } = database;
  const { topics } = bus;
  const producer = `triggers:${database.name}`;
  // A world that has been put back from a backup counts on from where it was then.
  let sent = Math.min(topics.reached(producer), session.outbox.published);
  if (sent < topics.reached(producer)) topics.reach({ producer, ordinal: sent });
  let busy = false;

  /** A message goes out only once it is on disk, or a crash could give its ordinal to another. */
  const sendDurable = async () => {
    const { published } = session.outbox;
    await world.log.writer?.wal.durable();
    if (world.closed) return;
    for (const { ordinal, topic, data, headers } of session.outbox.after(sent)) {
      if (ordinal > published || world.closed) break;
      try {
        if (!topics.has(topic)) topics.create(topic);
        topics.publish(topic, data, headers, { producer, ordinal });
      } catch (error) {
        const { category, message } = toOrreryError(error);
        if (category !== 'validation') throw error;
        log.warn(
          `The topic '${topic}' refused a message of trigger '${headers.trigger}': ${message}`,
        );
      }
      sent = ordinal;
      if (ordinal % MESSAGES_PER_FLUSH === 0) await bus.flushed();
    }
    if (world.closed) return;
    topics.reach({ producer, ordinal: published });
    sent = published;
    await bus.flushed();
  };

  const isBehind = () => !world.closed && session.outbox.published > sent;

  const catchUp = async () => {
    busy = true;
    while (isBehind()) {
      try {
        await sendDurable();
      } catch (error) {
        if (world.closed) break;
        log.warn(`Messages of triggers are waiting: ${toOrreryError(error).message}`);
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
    busy = false;
  };

  const wake = () => {
    if (!busy && isBehind()) void catchUp();
  };
  world.onCommit(wake);
  wake();
}
