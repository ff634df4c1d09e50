import { setTimeout as sleep } from 'node:timers/promises';
import { toOrreryError } from '../../core/index.ts';
import { Bell, updateFields, type ViewReader, type ViewUpdate } from '../../sinks/index.ts';
import type { Outlet, Push } from '../rpc/method.ts';
import type { Turns } from './turns.ts';

/** Formatting all rows after every commit would take the time that ingest needs. */
const SNAPSHOT_EVERY_MS = 100;

export interface Terms {
  readonly id: number;
  /** How many deltas may be sent; Infinity leaves the pace to the connection. */
  readonly credit: number;
  /** Every delta is a reset. */
  readonly snapshots: boolean;
}

/** Sends one client the deltas of one view, as fast as its connection and its credit allow. */
export class Subscriber {
  #credit: number;
  /** The last ordinal sent before credit ran out. */
  #spentAt: number | undefined;
  #dropped = 0;
  #cancelled = false;
  readonly #bell = new Bell();

  constructor(
    private readonly reader: ViewReader,
    private readonly terms: Terms,
    private readonly turns: Turns,
    private readonly onSent: (update: ViewUpdate) => void,
  ) {
    this.#credit = terms.credit;
  }

  /** Returns the credit that it now has. What came while it had none is dropped. */
  grant(count: number): number {
    const { reader } = this;
    if (this.#spentAt !== undefined && reader.isBehind) {
      this.#dropped = reader.log.head - this.#spentAt;
      reader.restart({ gap: true });
    }
    this.#spentAt = undefined;
    this.#credit += count;
    this.#bell.ring();
    return this.#credit;
  }

  cancel(): void {
    this.#cancelled = true;
    this.#bell.ring();
  }

  /** A view that ends takes only its own subscription with it, not the connection. */
  async run(outlet: Outlet): Promise<void> {
    const { listeners } = this.reader.log;
    const cancel = () => this.cancel();
    if (outlet.signal.aborted) return;
    outlet.signal.addEventListener('abort', cancel);
    listeners.add(this.#bell.ring);
    try {
      while (!this.#cancelled) await this.#step(outlet);
    } catch (error) {
      if (!this.#cancelled) outlet.send([this.#failure(error)]);
    } finally {
      listeners.delete(this.#bell.ring);
      outlet.signal.removeEventListener('abort', cancel);
    }
  }

  async #step(outlet: Outlet): Promise<void> {
    const { reader, turns } = this;
    const { log } = reader;
    if (this.#credit === 0 || !reader.isBehind) {
      if (log.end) throw log.end;
      return this.#bell.wait();
    }
    const { updates, dropped } = await turns.run(() => this.#take());
    await log.durable();
    await turns.run(() => {
      if (this.#cancelled) return;
      outlet.send(updates.map((update) => this.#delta(update, dropped)));
      updates.forEach(this.onSent);
    });
    await outlet.ready();
    if (this.terms.snapshots) await sleep(SNAPSHOT_EVERY_MS);
  }

  /** After dropped deltas there is one update, a reset. */
  #take(): { updates: ViewUpdate[]; dropped: number } {
    const { reader } = this;
    if (this.terms.snapshots) reader.restart({ gap: false });
    const updates = reader.take(this.#credit);
    const dropped = this.#dropped;
    this.#dropped = 0;
    this.#credit -= updates.length;
    if (this.#credit === 0) this.#spentAt = updates[updates.length - 1].ordinal;
    return { updates, dropped };
  }

  #delta(update: ViewUpdate, dropped: number): Push {
    const { reader } = this;
    const id = reader.cursorOf(update);
    const columns = update.reset ? `"columns":${JSON.stringify(reader.log.columns)},` : '';
    const place = `"cursor":"${id}","dropped_for_credit":${dropped}`;
    const json = `{${this.#heading('view.delta')},${place},${columns}${updateFields(update)}}`;
    return { name: 'delta', id, json, line: json };
  }

  #failure(thrown: unknown): Push {
    const json = JSON.stringify(toOrreryError(thrown));
    return { name: 'error', json, line: `{${this.#heading('view.ended')},"reason":${json}}` };
  }

  #heading(notify: string): string {
    const view = JSON.stringify(this.reader.log.name);
    return `"notify":"${notify}","subscription_id":${this.terms.id},"view":${view}`;
  }
}
