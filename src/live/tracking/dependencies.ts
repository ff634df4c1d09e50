import { type ElementKind, Heap, tupleKey, type Value, type ValueKey } from '../../core/index.ts';
import { maskOfAdjacency, type Step } from '../step.ts';
import { KeyIndex } from './key-index.ts';

/** What of an element can be read. With an id it makes an *address*: `id * 3 + part`. */
export const PART = { node: 0, relationship: 1, adjacency: 2 } as const;

const NEVER = Number.POSITIVE_INFINITY;
const NOTHING: readonly never[] = [];
/** How far back a read looks for an earlier one of the same address to join. */
const RECENT_READS = 4;
const SPARE_ALARMS = 1024;

type Lookup = readonly [index: KeyIndex<Cell>, key: ValueKey];

/** One evaluation, which is queued to be done again once something that it read has changed. */
export class Cell {
  /** Addresses and masks, in turn. */
  reads: readonly number[] = NOTHING;
  lookups: readonly Lookup[] = NOTHING;
  /** When time alone could change the outcome, and when its alarm is set for. */
  wakeUs = NEVER;
  alarmUs = NEVER;
  queued = false;

  constructor(private readonly queue: Cell[]) {}

  invalidate(): void {
    if (!this.queued) this.queue.push(this);
    this.queued = true;
  }
}

/** The cells that read one address. `mask` covers them all, so a hub's other changes skip them. */
class Readers extends Map<Cell, number> {
  mask = 0;
}

/** Records what each cell reads, and finds the cells that a step concerns without looking at others. */
export class Dependencies {
  /** How many reads are on record. */
  size = 0;
  readonly #readers = new Map<number, Readers>();
  /** By part: covers every read that there has been, so that a step that wrote none of it is skipped. */
  readonly #masks = [0, 0, 0];
  readonly #indexes = new Map<string, KeyIndex<Cell>>();
  #alarms = new Heap<Cell>();
  #sleepers = 0;
  /** Of the evaluation under way. The buffer is reused, since most read what they read before. */
  readonly #reads: number[] = [];
  #readCount = 0;
  #lookups: readonly Lookup[] = NOTHING;
  #wakeUs = NEVER;

  read(part: number, id: number, mask: number): void {
    const reads = this.#reads;
    const address = id * 3 + part;
    const count = this.#readCount;
    for (let at = count - 2; at >= 0 && at >= count - RECENT_READS * 2; at -= 2) {
      if (reads[at] !== address) continue;
      reads[at + 1] |= mask;
      return;
    }
    reads[count] = address;
    reads[count + 1] = mask;
    this.#readCount += 2;
  }

  lookUp(kind: ElementKind, tag: number, keys: readonly number[], values: readonly Value[]): void {
    const shape = `${kind} ${tag} ${keys}`;
    const index = this.#indexes.get(shape) ?? new KeyIndex<Cell>(kind, tag, keys);
    this.#indexes.set(shape, index);
    if (this.#lookups === NOTHING) this.#lookups = [];
    (this.#lookups as Lookup[]).push([index, tupleKey(values)]);
  }

  wakeAt(clockUs: number): void {
    if (clockUs < this.#wakeUs) this.#wakeUs = clockUs;
  }

  /** Makes what was read since the last call all that the cell depends on. With no reads, that frees it. */
  assign(cell: Cell): void {
    if (!this.#readsAsBefore(cell)) this.#assignReads(cell);
    if (cell.lookups !== this.#lookups) {
      for (const [index, key] of cell.lookups) index.watchers.delete(key, cell);
      for (const [index, key] of this.#lookups) index.watchers.add(key, cell);
      this.size += this.#lookups.length - cell.lookups.length;
      cell.lookups = this.#lookups;
    }
    this.#sleepers += Number(this.#wakeUs < NEVER) - Number(cell.wakeUs < NEVER);
    cell.wakeUs = this.#wakeUs;
    // An alarm that is too early stays, and is set again when it rings.
    if (cell.wakeUs < cell.alarmUs) this.#setAlarm(cell);
    cell.queued = false;
    this.#readCount = 0;
    this.#lookups = NOTHING;
    this.#wakeUs = NEVER;
  }

  invalidate(step: Step): void {
    if (this.#readers.size > 0) {
      for (const kind of ['node', 'relationship'] as const) {
        if ((this.#masks[PART[kind]] & step.masks[kind]) === 0) continue;
        for (const { id, mask } of step[kind]) this.#written(PART[kind], id, mask);
      }
      for (const { type, start, end } of step.links) {
        this.#written(PART.adjacency, start, maskOfAdjacency('out', type));
        this.#written(PART.adjacency, end, maskOfAdjacency('in', type));
      }
    }
    for (const index of this.#indexes.values()) index.affected(step, (cell) => cell.invalidate());
    this.#ring(step.after.clockUs);
  }

  #written(part: number, id: number, mask: number): void {
    const readers = this.#readers.get(id * 3 + part);
    if (readers === undefined || (readers.mask & mask) === 0) return;
    readers.forEach((read, cell) => {
      if (read & mask) cell.invalidate();
    });
  }

  #readsAsBefore({ reads }: Cell): boolean {
    if (reads.length !== this.#readCount) return false;
    for (let at = 0; at < reads.length; at++) if (reads[at] !== this.#reads[at]) return false;
    return true;
  }

  #assignReads(cell: Cell): void {
    for (let at = 0; at < cell.reads.length; at += 2) {
      const readers = this.#readers.get(cell.reads[at]);
      if (readers?.delete(cell) && readers.size === 0) this.#readers.delete(cell.reads[at]);
    }
    const reads = this.#readCount === 0 ? NOTHING : this.#reads.slice(0, this.#readCount);
    for (let at = 0; at < reads.length; at += 2) {
      let readers = this.#readers.get(reads[at]);
      if (readers === undefined) {
        readers = new Readers();
        this.#readers.set(reads[at], readers);
      }
      readers.set(cell, (readers.get(cell) ?? 0) | reads[at + 1]);
      readers.mask |= reads[at + 1];
      this.#masks[reads[at] % 3] |= reads[at + 1];
    }
    this.size += (reads.length - cell.reads.length) / 2;
    cell.reads = reads;
  }

  #setAlarm(cell: Cell): void {
    cell.alarmUs = cell.wakeUs;
    if (cell.wakeUs < NEVER) this.#alarms.push(cell.wakeUs, cell);
  }

  /** When alarms that nobody waits for pile up, all are taken down and the rest set again. */
  #ring(clockUs: number): void {
    const alarms = this.#alarms;
    const cluttered = alarms.size > this.#sleepers * 2 + SPARE_ALARMS;
    if (cluttered) this.#alarms = new Heap();
    const rung: Cell[] = [];
    while (alarms.size > 0 && (cluttered || alarms.least <= clockUs)) {
      const alarmUs = alarms.least;
      const cell = alarms.pop();
      if (cell.alarmUs !== alarmUs) continue;
      cell.alarmUs = NEVER;
      rung.push(cell);
    }
    for (const cell of rung) {
      if (cell.wakeUs <= clockUs) cell.invalidate();
      else this.#setAlarm(cell);
    }
  }
}
