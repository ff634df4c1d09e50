/**
 * Triggers run straight after the commit that causes them, as one transaction whose record says
 * that they have. So a crash can leave only the log's last record unanswered, and whoever next takes
 * the lock answers it. Their commit is one like any other, which is how they cascade.
 */
import { type DefinitionOf, toOrreryError } from '../../core/index.ts';
import { Execution } from '../queries/execution.ts';
import type { Session } from '../queries/session.ts';
import { flatten, type Message } from './outbox.ts';
import { type Commit, eventsOf, type TriggerEvent } from './trigger-events.ts';

export const MAX_CASCADE_DEPTH = 8;
/** For one trigger in one round after the first. */
const MAX_CASCADE_EVENTS = 100_000;

type Trigger = DefinitionOf<'trigger'>;

/** Since this process opened the database. */
export interface TriggerCounts {
  fired: number;
  failed: number;
  error: string | null;
}

export class Triggers {
  readonly #counts = new WeakMap<Trigger, TriggerCounts>();

  constructor(private readonly session: Session) {}

  countsOf(trigger: Trigger): TriggerCounts {
    const counts = this.#counts.get(trigger) ?? { fired: 0, failed: 0, error: null };
    this.#counts.set(trigger, counts);
    return counts;
  }

  /** Never throws: the commit has happened, and its caller must not hear otherwise. */
  fire(triggers: readonly Trigger[], commit: Commit): void {
    const { world, outbox } = this.session;
    const due = triggers
      .map((trigger) => ({ trigger, events: this.#eventsOf(trigger, commit) }))
      .filter(({ events }) => events.length > 0);
    if (due.length === 0) return;
    const { seq } = commit.after;
    const depth = commit.before.seq < seq ? outbox.depthOf(seq) : 0;
    try {
      const transaction = world.state.store.begin();
      const messages = world.runIn(transaction, () =>
        due.flatMap(({ trigger, events }) => this.#act(trigger, events, seq, depth)),
      );
      const wrote = transaction.effects.length > 0;
      const position = outbox.position(wrote ? seq + 1 : seq, wrote ? depth + 1 : 0, messages);
      world.finish(transaction, 'later', position);
      world.durable().catch((error: Error) => world.settings.warn(error.message));
    } catch (error) {
      world.settings.warn(
        `The triggers for seq ${seq} were not logged: ${toOrreryError(error).message}`,
      );
    }
  }

  #eventsOf(trigger: Trigger, commit: Commit): TriggerEvent[] {
    try {
      return eventsOf(trigger, commit);
    } catch (error) {
      this.#fail(trigger, 1, toOrreryError(error).message);
      return [];
    }
  }

  #act(trigger: Trigger, events: readonly TriggerEvent[], seq: number, depth: number): Message[] {
    const { name, on, action } = trigger;
    if ('topic' in action) {
      this.countsOf(trigger).fired += events.length;
      const headers = { trigger: name, event: on.when, seq };
      return events.map((event) => ({
        topic: action.topic,
        data: flatten(event.record()),
        headers,
      }));
    }
    if (depth >= MAX_CASCADE_DEPTH) {
      this.#fail(trigger, events.length, `The cascade was cut after ${MAX_CASCADE_DEPTH} rounds`);
    } else if (depth > 0 && events.length > MAX_CASCADE_EVENTS) {
      this.#fail(
        trigger,
        events.length,
        `The cascade was cut at more than ${MAX_CASCADE_EVENTS} events`,
      );
    } else this.#run(trigger, action.query, events);
    return [];
  }

  /** An event that fails is rolled back alone. All of them share one time limit. */
  #run(trigger: Trigger, query: string, events: readonly TriggerEvent[]): void {
    const { session } = this;
    const { world } = session;
    const { limits } = world.settings;
    const deadlineMs = performance.now() + limits.timeoutMs;
    let done = 0;
    let reason = `It ran past the limit of ${limits.timeoutMs} ms`;
    for (const event of events) {
      if (performance.now() > deadlineMs) break;
      try {
        world.transact((writer) => {
          const execution = new Execution(
            session,
            session.prepare(query),
            event.parameters(world.graph),
            world.graph,
            writer,
          );
          execution.strictLabels = false;
          execution.run();
        });
        done++;
      } catch (error) {
        reason = toOrreryError(error).message;
      }
    }
    this.countsOf(trigger).fired += done;
    if (done < events.length) this.#fail(trigger, events.length - done, reason);
  }

  /** A reason is reported once, until there is another. */
  #fail(trigger: Trigger, events: number, reason: string): void {
    const counts = this.countsOf(trigger);
    counts.failed += events;
    if (counts.error !== reason)
      this.session.world.settings.warn(`The trigger '${trigger.name}' failed: ${reason}`);
    counts.error = reason;
  }
}
