/** The hot loops of the graph of vectors. */

/** Between the vectors that start at `i` in `a` and at `j` in `b`. Less is nearer. */
export type Distance = (
  a: Float32Array,
  i: number,
  b: Float32Array,
  j: number,
  n: number,
) => number;

/** Four sums at once spare waiting for each addition. */
export const squaredDistance: Distance = (a, i, b, j, n) => {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  const end = i + n;
  for (; i + 3 < end; i += 4, j += 4) {
    const d0 = a[i] - b[j];
    const d1 = a[i + 1] - b[j + 1];
    const d2 = a[i + 2] - b[j + 2];
    const d3 = a[i + 3] - b[j + 3];
    s0 += d0 * d0;
    s1 += d1 * d1;
    s2 += d2 * d2;
    s3 += d3 * d3;
  }
  for (; i < end; i++, j++) s0 += (a[i] - b[j]) * (a[i] - b[j]);
  return s0 + s1 + s2 + s3;
};

export const negatedDot: Distance = (a, i, b, j, n) => {
  let sum = 0;
  for (let at = 0; at < n; at++) sum -= a[i + at] * b[j + at];
  return sum;
};
