import type { Database } from '../../database/index.ts';
import { ViewFollower, type ViewRecord } from '../view-follower.ts';
import { wellFormed } from './entities.ts';
import { VIEW_PREFIX, viewKey, viewOfKey } from './keys.ts';

function recordJson(view: string, record: ViewRecord): string {
  const fields = Object.entries(record).flatMap(([name, value]) => [
    name,
    typeof value === 'boolean' ? String(Number(value)) : wellFormed(String(value)),
  ]);
  return JSON.stringify([viewKey(view), record.reset, fields]);
}

/** Every stored view of a world, as entries for its stream. */
export class ViewStreams {
  readonly #followers = new Map<string, ViewFollower>();

  constructor(private readonly database: Database) {}

  /** The script's entries for all that has happened, up to the present seq. */
  take(): string[] {
    const defined = this.#defined();
    for (const name of defined) this.#follow(name);
    const entries: string[] = [];
    for (const [name, follower] of this.#followers) {
      do {
        for (const record of follower.take()) entries.push(recordJson(name, record));
      } while (follower.isBehind);
      if (!defined.includes(name)) this.#followers.delete(name);
    }
    return entries;
  }

  /** Starts each stream afresh, and ends those in `meta` whose view has been dropped meanwhile. */
  restart(meta: Readonly<Record<string, string>>): void {
    for (const key of Object.keys(meta)) {
      if (key.startsWith(VIEW_PREFIX)) this.#follow(viewOfKey(key));
    }
    for (const follower of this.#followers.values()) follower.restart();
  }

  close(): void {
    for (const follower of this.#followers.values()) follower.close();
  }

  #defined(): string[] {
    return this.database.graph.catalog.all('view').map(({ name }) => name);
  }

  #follow(name: string): void {
    if (!this.#followers.has(name))
      this.#followers.set(name, new ViewFollower(this.database, name));
  }
}
