import { cpu, type Task } from '../../../algebra/index.ts';
import { nearestVectors } from '../../../algorithms/index.ts';
import { OrreryError } from '../../../core/index.ts';
import {
  rowOf,
  scoreOf,
  type VectorIndex,
  vectorIndex,
  vectorOf,
  vectorSettings,
} from '../../../search/index.ts';
import type { Call } from '../algorithms/call.ts';
import { byScore, filterOf, type Hit, type Index } from './indexes.ts';

/** Fewer vectors than this are always scanned, and never linked. */
const FEW_VECTORS = 2000;
const DEFAULT_BREADTH = 64;
/** While rows are unlinked, a search spends this many scans' worth on linking, up to a limit. */
const SCANS_FOR_LINKING = 4;
const MAX_LINKING_STEPS = 64_000_000;
/** A walk cannot pause, so past this it gives way to a scan, which can. */
const MAX_WALK_STEPS = 32_000_000;

interface Search {
  readonly call: Call;
  readonly vectors: VectorIndex;
  readonly query: Float32Array;
  readonly limit: number;
  readonly filter: ((id: number) => boolean) | undefined;
}

function queryFor(call: Call, index: Index, vector: readonly number[]): Float32Array {
  const { dimensions, similarity } = vectorSettings(index);
  if (vector.length !== dimensions) {
    const sizes = `has ${dimensions} dimensions, but the vector has ${vector.length}`;
    const message = `${call.name}: index '${index.name}' ${sizes}`;
    throw new OrreryError('VECTOR_DIM_MISMATCH', message, { field: 'vector' });
  }
  const query = rowOf(vector, similarity);
  if (!query) throw call.refuse('vector', 'a vector of zeros has no direction');
  return query;
}

/** The elements nearest among the rows from `first` on. What it reads is fixed before it pauses. */
function* scan({ call, vectors, query, limit, filter }: Search, first: number): Task<number[]> {
  const { table, settings } = vectors;
  const rows = table.rowsFrom(first);
  const live = table.live.slice(first, table.length);
  const options = {
    metric: settings.similarity === 'euclidean' ? 'euclidean' : 'dotProduct',
    limit,
    accept: (row: number) => live[row] === 1 && (!filter || filter(table.ids[first + row])),
  } as const;
  const nearest = yield* first > 0
    ? nearestVectors(cpu, rows, query, options)
    : call.compute(rows.values.length, (backend) => nearestVectors(backend, rows, query, options));
  return nearest.map(({ row }) => table.ids[first + row]);
}

/** The elements nearest among the linked rows; undefined if a scan would do better. */
function walk({ call, vectors: { table, world }, query, limit, filter }: Search) {
  const breadth = Math.max(call.options.breadth ?? DEFAULT_BREADTH, limit);
  const distances = Math.min(world.linked / 2, MAX_WALK_STEPS / table.dimensions);
  const accept = (row: number) => table.live[row] === 1 && (!filter || filter(table.ids[row]));
  const rows = world.search(query, breadth, distances, accept);
  return rows && rows.length >= limit
    ? rows.slice(0, limit).map((row) => table.ids[row])
    : undefined;
}

function* candidates(search: Search, approximate: boolean): Task<number[]> {
  const { table, world } = search.vectors;
  const { context } = search.call;
  const { linked, measured } = world;
  const walked = approximate && linked > 0 ? walk(search) : undefined;
  if (!walked) {
    context.note(`exact, ${table.length} vectors compared`);
    return yield* scan(search, 0);
  }
  const compared = world.measured - measured + table.length - linked;
  context.note(`approximate, ${compared} of ${table.length} vectors compared`);
  return linked < table.length ? [...walked, ...(yield* scan(search, linked))] : walked;
}

/**
 * The best matches, best first. The first search of an index only scans, so a process that asks once
 * builds nothing. Each later one links some more rows, and scans those that are left.
 */
export function* searchVectors(
  call: Call,
  index: Index,
  vector: number[],
  limit: number,
): Task<Hit[]> {
  const { graph, options, context } = call;
  const query = queryFor(call, index, vector);
  const filter = filterOf(call, index.element);
  const mirror = vectorIndex(graph.names, index);
  const vectors = yield* mirror.at(graph);
  const { table, world, misfits, settings } = vectors;
  if (misfits.size > 0) {
    const what = `no usable vector of ${settings.dimensions} numbers`;
    const count = `${misfits.size} ${index.element}${misfits.size === 1 ? '' : 's'}`;
    const [first] = misfits;
    const which = `whose '${index.keys[0]}' is ${what}; id() of the first is ${first}`;
    context.warn(`Index '${index.name}' leaves out ${count} ${which}`);
  }
  const approximate =
    !options.exact && options.backend !== 'webgpu' && table.liveCount >= FEW_VECTORS;
  const ids = yield* candidates({ call, vectors, query, limit, filter }, approximate);
  if (approximate && vectors.searches++ > 0) {
    yield* world.grow(
      Math.min(SCANS_FOR_LINKING * table.length, MAX_LINKING_STEPS / table.dimensions),
    );
  }
  const hits: Hit[] = [];
  for (const id of ids) {
    const stored = vectorOf(vectors.read(graph, id)) as number[];
    if (hits.push({ id, score: scoreOf(vector, stored, settings.similarity) }) % 256 === 0) yield;
  }
  return hits.sort(byScore).slice(0, limit);
}

/** Reads and links all that a search would. */
export function* buildVectors({ graph }: Call, index: Index): Task<void> {
  const { table, world } = yield* vectorIndex(graph.names, index).at(graph);
  if (table.liveCount >= FEW_VECTORS) yield* world.grow();
}
