import { type Metric, wasm } from '../../algebra/index.ts';

/** The row that a query is copied to. */
export const PROBE = -1;

/** Room for some vectors, and the distance between any two. Less is nearer. */
export interface Space {
  readonly values: Float32Array;
  readonly probe: Float32Array;
  distance(one: number, other: number): number;
}

const LANES = 4;
/** The dimensions in one turn of the kernel's loop. */
const STRIDE = 2 * LANES;
const FLOAT_BYTES = 4;
/** Fewer numbers than this do not repay a WebAssembly memory. */
const LEAST_SIMD_FLOATS = 32_768;

/** Takes two addresses and the end of the first vector, and leaves four partial sums at address 0. */
function kernel(isDot: boolean): object {
  const { f32x4, get, i32, set } = wasm;
  const [ONE, OTHER, END, LOW, HIGH, DIFFERENCE] = [0, 1, 2, 3, 4, 5];
  const accumulate = (sum: number, offset: number) => {
    const [a, b] = [ONE, OTHER].map((address) => f32x4.load(get(address), offset));
    const square = [
      set(DIFFERENCE, f32x4.subtract(a, b)),
      f32x4.times(get(DIFFERENCE), get(DIFFERENCE)),
    ];
    return set(sum, f32x4.add(get(sum), isDot ? f32x4.times(a, b) : square));
  };
  const advance = (address: number) =>
    set(address, i32.add(get(address), i32.of(STRIDE * FLOAT_BYTES)));
  return wasm.assemble({ parameters: 3, integers: 0, doubles: 0, vectors: 3 }, [
    wasm.repeatWhile(
      i32.below(get(ONE), get(END)),
      accumulate(LOW, 0),
      accumulate(HIGH, LANES * FLOAT_BYTES),
      advance(ONE),
      advance(OTHER),
    ),
    f32x4.store(i32.of(0), f32x4.add(get(LOW), get(HIGH))),
  ]);
}

function accelerate(floats: number, isDot: boolean) {
  if (floats < LEAST_SIMD_FLOATS) return undefined;
  try {
    return wasm.instantiate(() => kernel(isDot), floats * FLOAT_BYTES);
  } catch (error) {
    // A processor without SIMD.
    if ((error as Error).name === 'CompileError') return undefined;
    throw error;
  }
}

/**
 * The distance is the negated dot product, or else the squared Euclidean distance, which orders rows
 * of length 1 as the cosine does. WebAssembly takes eight dimensions at a time, and JavaScript the rest.
 */
export function createSpace(rows: number, dimensions: number, similarity: Metric): Space {
  const isDot = similarity === 'dotProduct';
  const origin = LANES + dimensions;
  const floats = origin + rows * dimensions;
  const fast = accelerate(floats, isDot);
  const all = fast ? new Float32Array(fast.buffer, 0, floats) : new Float32Array(floats);
  const run = fast?.run;
  const firstLeft = run ? dimensions - (dimensions % STRIDE) : 0;
  return {
    values: all.subarray(origin),
    probe: all.subarray(LANES, origin),
    distance(one, other) {
      const i = origin + one * dimensions;
      const j = origin + other * dimensions;
      run?.(i * FLOAT_BYTES, j * FLOAT_BYTES, (i + firstLeft) * FLOAT_BYTES);
      let sum = all[0] + all[1] + all[2] + all[3];
      for (let at = firstLeft; at < dimensions; at++) {
        const a = all[i + at];
        const b = all[j + at];
        sum += isDot ? a * b : (a - b) * (a - b);
      }
      return isDot ? -sum : sum;
    },
  };
}
