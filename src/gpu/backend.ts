import type {
  Backend,
  DenseRows,
  Domain,
  Matrix,
  Metric,
  Monoid,
  Operator,
  ProductOptions,
  Semiring,
  Task,
} from '../algebra/index.ts';
import { unavailable } from './adapter.ts';
import { longestRow, type SparseBlock, uploadDense, uploadSparse } from './blocks.ts';
import { Commands } from './commands.ts';
import type { Gpu } from './device.ts';
import { modeShaders } from './shaders/mode.ts';
import { LANES, type RowShaders } from './shaders/prelude.ts';
import { maskedProductShader, productShaders } from './shaders/products.ts';
import {
  accumulateShader,
  combineShader,
  gatherShader,
  measureShader,
  reduceShader,
  scatterMinShader,
} from './shaders/vectors.ts';
import { fromWords, toWords } from './words.ts';

/** A long vector is reduced to this many partial results first. */
const PARTIALS = 256;

/** One word for each place. */
interface GpuVector {
  readonly size: number;
  readonly domain: Domain;
  readonly buffer: GPUBuffer;
}

/** The algebra on a GPU, for one run: `release` it afterwards. Its matrices stay on the device. */
export class GpuBackend implements Backend<GpuVector> {
  readonly roundsPerCheck = 4;
  readonly precision = 2 ** -21;
  readonly #gpu: Gpu;
  readonly #commands: Commands;
  readonly #partials: GPUBuffer;
  readonly #word: GPUBuffer;
  #tables: GPUBuffer[] = [];

  constructor(gpu: Gpu) {
    this.#gpu = gpu;
    this.#commands = new Commands(gpu);
    this.#partials = this.#commands.buffer(PARTIALS);
    this.#word = this.#commands.buffer(1);
  }

  release(): void {
    this.#commands.release();
    this.#gpu.residents.release(this);
  }

  vector(size: number, domain: Domain, fill = Number.NaN): GpuVector {
    return this.load(new Float64Array(size).fill(fill), domain);
  }

  load(values: Float64Array, domain: Domain): GpuVector {
    return { size: values.length, domain, buffer: this.#commands.buffer(toWords(values, domain)) };
  }

  *read({ buffer, size, domain }: GpuVector): Task<Float64Array> {
    return fromWords(yield* this.#commands.download(buffer), size, domain);
  }

  *isEmpty(u: GpuVector): Task<boolean> {
    const some = { size: 1, domain: u.domain, buffer: this.#word };
    this.reduce(some, 'any', u);
    return Number.isNaN((yield* this.read(some))[0]);
  }

  *pause(): Task<void> {
    yield* this.#commands.download(this.#word);
  }

  mxv(out: GpuVector, semiring: Semiring, a: Matrix, u: GpuVector, options?: Options): void {
    this.#multiply(out, semiring, a, u, 'right', options);
  }

  vxm(out: GpuVector, semiring: Semiring, u: GpuVector, a: Matrix, options?: Options): void {
    this.#multiply(out, semiring, a.transpose(), u, 'left', options);
  }

  *mxmRows(out: GpuVector, multiply: 'pair' | 'second', mask: Matrix, a: Matrix, b: Matrix) {
    const lengths = [a.cached(longestRow), b.cached(longestRow)];
    const steps = Math.min(...lengths) * (3 + Math.log2(Math.max(...lengths, 1)));
    if (steps > this.#gpu.limits.loopSteps) {
      throw unavailable('The graph is too dense around its hubs for this GPU adapter');
    }
    const code = maskedProductShader(multiply === 'second' && b.values !== null);
    this.#commands.zero(out.buffer);
    for (const { buffer, firstRow, rows, entries } of this.#blocks(mask)) {
      for (const left of this.#blocks(a)) {
        if (left.firstRow >= firstRow + rows || firstRow >= left.firstRow + left.rows) continue;
        for (const right of this.#blocks(b)) {
          this.#commands.dispatch(code, entries, [out.buffer, buffer, left.buffer, right.buffer]);
        }
        yield* this.pause();
      }
    }
  }

  eWiseMult(out: GpuVector, operator: Operator, u: GpuVector, v: GpuVector): void {
    this.#eachPlace(combineShader(operator, out.domain, u.domain, v.domain), out, u, v);
  }

  apply(out: GpuVector, operator: Operator, u: GpuVector, scalar: GpuVector | number): void {
    if (typeof scalar === 'number') {
      this.#commands.write(this.#word, toWords(Float64Array.of(scalar), out.domain));
      this.eWiseMult(out, operator, u, { size: 1, domain: out.domain, buffer: this.#word });
    } else {
      this.eWiseMult(out, operator, u, scalar);
    }
  }

  accumulate(out: GpuVector, operator: Operator, u: GpuVector, changed?: GpuVector): void {
    const code = accumulateShader(operator, out.domain, u.domain, changed !== undefined);
    this.#eachPlace(code, out, u, ...(changed ? [changed] : []));
  }

  reduce(out: GpuVector, monoid: Monoid, u: GpuVector): void {
    const first = reduceShader(monoid, out.domain, u.domain);
    if (u.size <= PARTIALS * LANES) {
      this.#commands.dispatch(first, LANES, [out.buffer, u.buffer]);
    } else {
      this.#commands.dispatch(first, PARTIALS * LANES, [this.#partials, u.buffer]);
      this.reduce(out, monoid, { size: PARTIALS, domain: out.domain, buffer: this.#partials });
    }
  }

  gather(out: GpuVector, u: GpuVector, at: GpuVector): void {
    this.#eachPlace(gatherShader(), out, u, at);
  }

  scatterMin(out: GpuVector, at: GpuVector, u: GpuVector): void {
    this.#eachPlace(scatterMinShader(), out, at, u);
  }

  mode(out: GpuVector, a: Matrix, u: GpuVector): void {
    const blocks = this.#blocks(a);
    const slots = Math.max(1, ...blocks.map(({ hubs, entries }) => (hubs > 0 ? 2 * entries : 0)));
    if ((this.#tables[0]?.size ?? 0) < 4 * slots) {
      this.#tables = [this.#commands.buffer(slots), this.#commands.buffer(slots)];
    }
    const shaders = modeShaders(a.values !== null);
    for (const block of blocks) {
      for (const table of this.#tables) this.#commands.zero(table);
      this.#eachRow(shaders, block, [out.buffer, block.buffer, u.buffer, ...this.#tables]);
    }
  }

  *measure(dense: DenseRows, query: Float32Array, metric: Metric): Task<Float32Array> {
    const blocks = this.#gpu.residents.use(dense, this, () => uploadDense(this.#gpu, dense));
    const results = new Float32Array(dense.values.length / dense.dimensions);
    const asked = this.#commands.buffer(query);
    for (const { buffer, firstRow, rows } of blocks) {
      const out = this.#commands.buffer(rows);
      this.#commands.dispatch(measureShader(metric), rows, [out, buffer, asked]);
      results.set(new Float32Array(yield* this.#commands.download(out)), firstRow);
    }
    return results;
  }

  #blocks(matrix: Matrix): readonly SparseBlock[] {
    return this.#gpu.residents.use(matrix, this, () => uploadSparse(this.#gpu, matrix));
  }

  /** `byOutput` has a row for each place of the output. */
  #multiply(
    out: GpuVector,
    semiring: Semiring,
    byOutput: Matrix,
    u: GpuVector,
    side: 'left' | 'right',
    { mask, complement, accumulate = false }: Options = {},
  ): void {
    const shaders = productShaders({
      semiring,
      output: out.domain,
      input: u.domain,
      side,
      valued: byOutput.values !== null,
      masking: !mask ? 'none' : complement ? 'outside' : 'inside',
      accumulate,
    });
    for (const block of this.#blocks(byOutput)) {
      this.#eachRow(shaders, block, [out.buffer, block.buffer, u.buffer, (mask ?? u).buffer]);
    }
  }

  #eachRow(shaders: RowShaders, block: SparseBlock, buffers: GPUBuffer[]): void {
    this.#commands.dispatch(shaders.short, block.rows, buffers);
    this.#commands.dispatch(shaders.hubs, block.hubs * LANES, buffers);
  }

  #eachPlace(code: string, ...vectors: GpuVector[]): void {
    const buffers = vectors.map(({ buffer }) => buffer);
    this.#commands.dispatch(code, vectors[0].size, buffers);
  }
}

type Options = ProductOptions<GpuVector>;
