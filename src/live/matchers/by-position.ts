import { identical } from '../../core/index.ts';
import {
  type Evaluator,
  evaluateAll,
  type Frame,
  type Region,
  regionOf,
  type Shape,
  UNKNOWN,
  verdictOn,
} from '../../query/index.ts';
import {
  ANYWHERE,
  type Area,
  Grid,
  levelOf,
  type Placed,
  Slots,
  spanOf,
} from '../../search/index.ts';
import type { Matcher, Pairing, Seeker } from '../operators/join.ts';
import { isDataError, type Runtime } from '../operators/runtime.ts';
import type { Move, Positions } from '../positions.ts';
import type { Step } from '../step.ts';

type Row = Seeker<Region>;

/** One of a row's areas, as it is in a grid. */
interface Entry {
  readonly row: Row;
  readonly slot: number;
}

/** Up to this many rows, trying each beats looking in the grids. */
const FEW_ROWS = 2;

/** Finds the nodes in a region that each row describes, and the rows whose region a node enters or leaves. */
export class PositionMatcher implements Matcher<Region> {
  readonly #rows = new Map<Row, Entry[]>();
  readonly #slots = new Slots();
  readonly #unbounded = new Set<Row>();
  /** By level. */
  readonly #grids = new Map<number, Grid<Entry>>();

  constructor(
    private readonly runtime: Runtime,
    private readonly positions: Positions,
    private readonly shape: Shape,
    private readonly args: readonly Evaluator[],
  ) {}

  want(frame: Frame): Region {
    try {
      const { run } = this.runtime;
      return regionOf(this.shape, evaluateAll(this.args, frame, run), run);
    } catch (error) {
      if (isDataError(error)) return UNKNOWN;
      throw error;
    }
  }

  isSame(a: Region, b: Region): boolean {
    return identical(a.definition, b.definition);
  }

  find(row: Row, pair: Pairing<Region>): void {
    const found: Placed[] = [];
    const examined = this.positions.places.search(row.want.areas, found);
    this.runtime.work += examined;
    for (const { id, spot } of found) {
      const verdict = verdictOn(row.want, spot);
      if (verdict !== false) pair(row, id, verdict);
    }
  }

  watch(row: Row, before: Region | undefined, now: Region | undefined): void {
    const entries = this.#rows.get(row) ?? [];
    if (!now) this.#rows.delete(row);
    else if (!before) this.#rows.set(row, entries);
    if (before && !before.areas) this.#unbounded.delete(row);
    if (now && !now.areas) this.#unbounded.add(row);
    const areas = now?.areas ?? [];
    before?.areas?.forEach((area, i) => {
      const grid = this.#gridFor(area);
      if (i < areas.length && levelOf(areas[i]) === grid.level) return;
      grid.remove(entries[i]);
      if (grid.size === 0) this.#grids.delete(grid.level);
    });
    while (entries.length > areas.length) this.#slots.release((entries.pop() as Entry).slot);
    areas.forEach((area, i) => {
      entries[i] ??= { row, slot: this.#slots.take() };
      this.#gridFor(area).place(entries[i], area.minX, area.minY, area.maxX, area.maxY);
    });
  }

  changes(_: Step, pair: Pairing<Region>): void {
    const { moves } = this.positions;
    if (this.#rows.size > FEW_ROWS) {
      for (const move of moves) this.#reviewRowsNear(move, pair);
      return;
    }
    for (const row of this.#rows.keys()) {
      const area = row.want.areas?.length === 1 ? row.want.areas[0] : undefined;
      for (const move of area ? this.positions.movesOver(area) : moves)
        this.#review(row, move, pair);
      this.runtime.work += moves.length;
    }
  }

  /** Some may come twice. */
  #reviewRowsNear(move: Move, pair: Pairing<Region>): void {
    const { from, to, span } = move;
    const isLost = from === ANYWHERE || to === ANYWHERE;
    if (isLost || this.#unbounded.size > 0) {
      for (const row of isLost ? this.#rows.keys() : this.#unbounded) this.#review(row, move, pair);
      if (isLost) return;
    }
    const found: Entry[] = [];
    for (const grid of this.#grids.values()) {
      if (grid.isSmall(span)) this.runtime.work += grid.search(span, found);
      else for (const end of [from, to]) this.runtime.work += grid.search(spanOf(end, end), found);
    }
    for (const { row } of found) this.#review(row, move, pair);
  }

  /** A row whose region has just changed has seen the move already, and is none the worse for this. */
  #review(row: Row, move: Move, pair: Pairing<Region>): void {
    const region = row.want;
    const verdict = verdictOn(region, move.to);
    if (verdict !== verdictOn(region, move.from)) pair(row, move.id, verdict);
  }

  #gridFor(area: Area): Grid<Entry> {
    const level = levelOf(area);
    let grid = this.#grids.get(level);
    if (grid === undefined) {
      grid = new Grid(level);
      this.#grids.set(level, grid);
    }
    return grid;
  }
}
