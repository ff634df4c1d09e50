const MAX_IDLE_BYTES = 2 ** 30;
const MAX_IDLE_COUNT = 16;

export interface Block {
  readonly buffer: GPUBuffer;
  readonly firstRow: number;
  readonly rows: number;
}

interface Resident {
  readonly blocks: readonly Block[];
  readonly users: Set<object>;
}

/** The matrices on a device. Those that no run is using stay, within a budget, for the next. */
export class Residents {
  readonly #bySource = new WeakMap<object, Resident>();
  /** The least recently used first. */
  readonly #alive = new Set<Resident>();

  /** The blocks of `source`, which stay until `user` is released. */
  use<Kind extends Block>(source: object, user: object, upload: () => Kind[]): readonly Kind[] {
    let resident = this.#bySource.get(source);
    if (!resident || !this.#alive.delete(resident)) {
      resident = { blocks: upload(), users: new Set() };
      this.#bySource.set(source, resident);
    }
    this.#alive.add(resident);
    resident.users.add(user);
    return resident.blocks as Kind[];
  }

  release(user: object): void {
    let idleBytes = 0;
    let idleCount = 0;
    for (const resident of [...this.#alive].reverse()) {
      resident.users.delete(user);
      if (resident.users.size > 0) continue;
      for (const { buffer } of resident.blocks) idleBytes += buffer.size;
      if (++idleCount <= MAX_IDLE_COUNT && idleBytes <= MAX_IDLE_BYTES) continue;
      for (const { buffer } of resident.blocks) buffer.destroy();
      this.#alive.delete(resident);
    }
  }
}
