/**
 * Trigonometry in degrees from the four operations and the square root, whose results IEEE 754
 * fixes. `Math.sin` and its kin differ in the last bit between runtimes, and would change fingerprints.
 */

const RADIANS = Math.PI / 180;

export function sine(degrees: number): number {
  const halfTurns = Math.round(degrees / 180);
  const x = (degrees - halfTurns * 180) * RADIANS;
  let sum = 1;
  for (let n = 24; n > 0; n -= 2) sum = 1 - (sum * x * x) / (n * (n + 1));
  return halfTurns % 2 === 0 ? x * sum : -x * sum;
}

export function cosine(degrees: number): number {
  return sine(90 - degrees);
}

/** For a ratio from -1 to 1. */
function arctangent(ratio: number): number {
  let x = ratio;
  for (let halvings = 0; halvings < 2; halvings++) x /= 1 + Math.sqrt(1 + x * x);
  let sum = 0;
  for (let n = 25; n > 0; n -= 2) sum = 1 / n - sum * x * x;
  return (4 * x * sum) / RADIANS;
}

/** The angle of (x, y), from -180 to 180. */
export function angle(y: number, x: number): number {
  if (Math.abs(y) > Math.abs(x)) return Math.sign(y) * 90 - arctangent(x / y);
  if (x === 0) return 0;
  const turn = y < 0 ? -180 : 180;
  return arctangent(y / x) + (x > 0 ? 0 : turn);
}
