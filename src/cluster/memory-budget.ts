import type { WorldCopy } from './world-copy.ts';

/** What an open world is reckoned to take, besides its history. */
const WORLD_BYTES = 64 << 10;
const ELEMENT_BYTES = 800;
/** Each holds three files open. */
const MAX_OPEN_WORLDS = 2048;
/** The share of the budget that goes to recent history. */
const HISTORY_SHARE = 1 / 4;

interface Tenant {
  readonly bytes: number;
  readonly close: () => void;
}

/** Closes the worlds that were used longest ago, once the open ones are reckoned to take too much. */
export class MemoryBudget {
  usedBytes = 0;
  /** The one used longest ago comes first. */
  readonly #tenants = new Map<WorldCopy, Tenant>();
  readonly #pins = new Map<string, number>();

  constructor(
    readonly limitBytes: number,
    private readonly historyBytes = limitBytes * HISTORY_SHARE,
  ) {}

  get openCount(): number {
    return this.#tenants.size;
  }

  /** Notes that a world has been used, and how large it is now. */
  touch(world: WorldCopy, close: () => void): void {
    this.forget(world);
    const { nodes, relationships, historyBytes } = world.database.stats();
    const bytes = WORLD_BYTES + (nodes + relationships) * ELEMENT_BYTES + historyBytes;
    this.#tenants.set(world, { bytes, close });
    this.usedBytes += bytes;
    world.database.world.settings.historyBytes = this.historyBytes / this.#tenants.size;
  }

  forget(world: WorldCopy): void {
    this.usedBytes -= this.#tenants.get(world)?.bytes ?? 0;
    this.#tenants.delete(world);
  }

  /** Keeps a world open, if it is or will be, until the function returned is called. */
  pin(name: string): () => void {
    this.#pins.set(name, (this.#pins.get(name) ?? 0) + 1);
    return () => {
      const left = (this.#pins.get(name) ?? 1) - 1;
      if (left > 0) this.#pins.set(name, left);
      else this.#pins.delete(name);
    };
  }

  get isExceeded(): boolean {
    return this.usedBytes > this.limitBytes || this.#tenants.size > MAX_OPEN_WORLDS;
  }

  /** The last world used stays, however large, and so does any that is ahead or in use. */
  enforce(): void {
    let left = this.#tenants.size;
    for (const [world, { close }] of this.#tenants) {
      if (!this.isExceeded || --left === 0) return;
      if (!world.isAhead && !world.isNeeded() && !this.#pins.has(world.name)) close();
    }
  }
}
