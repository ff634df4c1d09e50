import type { Matrix } from '../matrix.ts';
import type { Vector } from '../vector.ts';
import { assemble, type Code, f64, get, i32, instantiate, repeatWhile, set } from './wasm.ts';

/*
 * The plus-times product with a full vector, which is nearly all of PageRank. WebAssembly checks no
 * bounds in its loop, but needs its own copy of the matrix, so that copy is laid out for speed: rows
 * of like length lie together, which makes loop ends predictable, and so do the most used places of
 * the vector, which keeps them in cache. Terms are added in the same order as in JavaScript, so
 * results do not depend on which of the two ran.
 */

/** Packing costs a few products, so it waits until a matrix of some size is being iterated on. */
const LEAST_ENTRIES = 20_000;
const LEAST_USES = 3;

/** All but SUM are addresses. An entry is the address of its place in the vector. */
const [ENDS, LAST_END, ENTRY, WEIGHT, OUT, END, SUM] = [0, 1, 2, 3, 4, 5, 6];

function rowSums(valued: boolean): Code {
  const advance = (local: number, bytes: number) => set(local, i32.add(get(local), i32.of(bytes)));
  const value = (at: number) => f64.load(i32.load(get(ENTRY), 4 * at));
  const term = (at: number) =>
    valued ? f64.times(value(at), f64.load(get(WEIGHT), 8 * at)) : value(at);
  const addEach = (count: number, terms: Code) =>
    repeatWhile(
      i32.below(i32.add(get(ENTRY), i32.of(4 * count - 4)), get(END)),
      set(SUM, f64.add(get(SUM), terms)),
      advance(ENTRY, 4 * count),
      advance(WEIGHT, 8 * count),
    );
  return repeatWhile(
    i32.below(get(ENDS), get(LAST_END)),
    set(END, i32.load(get(ENDS))),
    set(SUM, f64.zero),
    addEach(4, f64.add(f64.add(term(0), term(1)), f64.add(term(2), term(3)))),
    addEach(1, term(0)),
    f64.store(get(OUT), get(SUM)),
    advance(OUT, 8),
    advance(ENDS, 4),
  );
}

const modules = new Map<boolean, object>();

function moduleFor(valued: boolean): object {
  const locals = { parameters: 5, integers: 1, doubles: 1 };
  const module = modules.get(valued) ?? assemble(locals, rowSums(valued));
  modules.set(valued, module);
  return module;
}

/** The indices whose count is not 0, the greatest count first, by a counting sort. */
function busiestFirst(counts: Int32Array): Int32Array {
  const places = new Int32Array(counts.reduce((most, count) => Math.max(most, count), 0) + 2);
  for (const count of counts) places[count]++;
  for (let count = places.length - 2; count >= 0; count--) places[count] += places[count + 1];
  const order = new Int32Array(places[1]);
  for (let at = 0; at < counts.length; at++) if (counts[at]) order[places[counts[at] + 1]++] = at;
  return order;
}

interface Packed {
  /** The matrix's columns in the order of `inputs`, and its rows in the order of `sums`. */
  readonly columns: Int32Array;
  readonly rows: Int32Array;
  readonly inputs: Float64Array;
  readonly sums: Float64Array;
  run(): void;
}

function pack(a: Matrix): Packed | undefined {
  const { offsets, indices, values } = a;
  const uses = new Int32Array(a.columns);
  for (let at = 0; at < indices.length; at++) uses[indices[at]]++;
  const columns = busiestFirst(uses);
  const rows = busiestFirst(new Int32Array(a.rows).map((_, row) => a.degree(row)));

  const sumsAt = 8 * columns.length;
  const weightsAt = sumsAt + 8 * rows.length;
  const endsAt = weightsAt + (values ? 8 * a.count : 0);
  const entriesAt = endsAt + 4 * rows.length;
  const instance = instantiate(() => moduleFor(values !== null), entriesAt + 4 * a.count);
  if (!instance) return undefined;
  const { buffer, run } = instance;

  const addresses = new Int32Array(a.columns);
  for (let place = 0; place < columns.length; place++) addresses[columns[place]] = 8 * place;
  const ends = new Int32Array(buffer, endsAt, rows.length);
  const entries = new Int32Array(buffer, entriesAt, a.count);
  const weights = new Float64Array(buffer, weightsAt, values ? a.count : 0);
  for (let place = 0, next = 0; place < rows.length; place++) {
    for (let at = offsets[rows[place]], end = offsets[rows[place] + 1]; at < end; at++) {
      if (values) weights[next] = values[at];
      entries[next++] = addresses[indices[at]];
    }
    ends[place] = entriesAt + 4 * next;
  }
  return {
    columns,
    rows,
    inputs: new Float64Array(buffer, 0, columns.length),
    sums: new Float64Array(buffer, sumsAt, rows.length),
    run: () => run(endsAt, entriesAt, entriesAt, weightsAt, sumsAt),
  };
}

const usage = () => ({ uses: 0 });

/** `out += A u`, for a full `u`. False, with nothing done, if it is better left to JavaScript. */
export function addPackedProduct(out: Vector, a: Matrix, u: Vector): boolean {
  if (a.count < LEAST_ENTRIES || ++a.cached(usage).uses < LEAST_USES) return false;
  const packed = a.cached(pack);
  if (!packed) return false;
  const { columns, rows, inputs, sums } = packed;
  const [from, to] = [u.values, out.values];
  for (let place = 0; place < columns.length; place++) inputs[place] = from[columns[place]];
  packed.run();
  let count = out.count;
  for (let place = 0; place < rows.length; place++) {
    const old = to[rows[place]];
    if (Number.isNaN(old)) count++;
    to[rows[place]] = Number.isNaN(old) ? sums[place] : old + sums[place];
  }
  out.wrote(count, false);
  return true;
}
