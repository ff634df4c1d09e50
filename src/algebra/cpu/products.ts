import type { ProductOptions } from '../backend.ts';
import type { Matrix } from '../matrix.ts';
import type { Monoid, Operator, Semiring } from '../operators.ts';
import type { Vector } from '../vector.ts';
import { addPackedProduct } from './packed-product.ts';
import { expression, identity, kernel, type Source } from './source.ts';

/** Which operand the vector is. */
type Side = 'left' | 'right';
type Masking = 'none' | 'inside' | 'outside';
/** Returns the number of entries in the output. */
type Product = (a: Matrix, u: Vector, out: Vector, mask: Float64Array | undefined) => number;

/** A push pays for scattered writes, so it must meet this many times fewer entries than a pull. */
const PULL_ADVANTAGE = 2;
/** A pull that stops at a row's first hit, and skips masked rows, meets few of the entries. */
const EARLY_EXIT_ADVANTAGE = 14;

function term(multiply: Operator, side: Side, valued: boolean, at: string, x: string): string {
  const entry = valued ? `values[${at}]` : '1';
  return side === 'left' ? expression(multiply, x, entry) : expression(multiply, entry, x);
}

/** Only a division can have no result, so no other product pays for asking. */
function skipIfUndefined(multiply: Operator): string {
  return multiply === 'divide' ? 'if (term !== term) continue;' : '';
}

function maskedOut(masking: Masking, index: string): string {
  if (masking === 'none') return 'false';
  return `mask[${index}] ${masking === 'inside' ? '!==' : '==='} mask[${index}]`;
}

function saturated(add: Monoid): string {
  return add === 'any' ? 'true' : add === 'or' ? 'sum !== 0' : 'false';
}

/** Each output gathers from its own row. */
function pullSource(
  add: Monoid,
  multiply: Operator,
  side: Side,
  valued: boolean,
  masking: Masking,
  full: boolean,
  accumulate: boolean,
): Source<Product> {
  const plus = (a: string, b: string) => expression(add, a, b);
  const termAt = (at: string) => term(multiply, side, valued, at, `x[indices[${at}]]`);
  // Four terms at a time shorten the chain of additions that each wait for the last.
  const unrolled = `
    for (; at + 3 < end; at += 4) {
      const p = ${termAt('at')}, q = ${termAt('at + 1')};
      const r = ${termAt('at + 2')}, s = ${termAt('at + 3')};
      const pq = ${plus('p', 'q')}, rs = ${plus('r', 's')}, all = ${plus('pq', 'rs')};
      sum = ${plus('sum', 'all')};
      met = true;
    }`;
  return `function pull({ rows, offsets, indices, values }, { values: x }, { values: out }, mask) {
    let count = 0;
    for (let row = 0; row < rows; row++) {
      let sum = ${identity(add)}, met = false;
      if (!(${maskedOut(masking, 'row')})) {
        let at = offsets[row];
        const end = offsets[row + 1];
        ${full && saturated(add) === 'false' && multiply !== 'divide' ? unrolled : ''}
        for (; at < end; at++) {
          const value = x[indices[at]];
          ${full ? '' : 'if (value !== value) continue;'}
          const term = ${term(multiply, side, valued, 'at', 'value')};
          ${skipIfUndefined(multiply)}
          sum = ${plus('sum', 'term')};
          met = true;
          if (${saturated(add)}) break;
        }
      }
      const old = ${accumulate ? 'out[row]' : 'NaN'};
      if (met) out[row] = old === old ? ${plus('old', 'sum')} : sum;
      ${accumulate ? '' : 'else out[row] = NaN;'}
      if (met || old === old) count++;
    }
    return count;
  }`;
}

/** Each entry of the vector scatters along its row. */
function pushSource(
  add: Monoid,
  multiply: Operator,
  side: Side,
  valued: boolean,
  masking: Masking,
): Source<Product> {
  return `function push({ offsets, indices, values }, u, target, mask) {
    const x = u.values, from = u.list(), sources = u.count;
    const out = target.values, list = target.list();
    let count = target.count;
    for (let next = 0; next < sources; next++) {
      const row = from[next], value = x[row];
      for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
        const column = indices[at];
        if (${maskedOut(masking, 'column')}) continue;
        const term = ${term(multiply, side, valued, 'at', 'value')}, old = out[column];
        ${skipIfUndefined(multiply)}
        if (old === old) {
          out[column] = ${expression(add, 'old', 'term')};
        } else {
          out[column] = ${expression(add, identity(add), 'term')};
          list[count++] = column;
        }
      }
    }
    return count;
  }`;
}

function entriesInRows({ offsets }: Matrix, u: Vector): number {
  const list = u.list();
  let entries = 0;
  for (let at = 0, count = u.count; at < count; at++) {
    entries += offsets[list[at] + 1] - offsets[list[at]];
  }
  return entries;
}

/** `u A` or `A u`, by pushing from few entries and pulling from many. */
export function multiplyVector(
  out: Vector,
  { add, multiply }: Semiring,
  a: Matrix,
  u: Vector,
  side: Side,
  { mask, complement, accumulate = false }: ProductOptions<Vector> = {},
): void {
  const valued = a.values !== null;
  const masking = !mask ? 'none' : complement ? 'outside' : 'inside';
  if (!u.full) {
    const byInput = side === 'left' ? a : a.transpose();
    const advantage = mask && saturated(add) !== 'false' ? EARLY_EXIT_ADVANTAGE : PULL_ADVANTAGE;
    if (entriesInRows(byInput, u) * advantage < a.count + out.size) {
      if (!accumulate) out.clear();
      const push = kernel(pushSource, add, multiply, side, valued, masking);
      out.wrote(push(byInput, u, out, mask?.values), true);
      return;
    }
  }
  const byOutput = side === 'left' ? a.transpose() : a;
  if (u.full && !mask && add === 'plus' && multiply === 'times') {
    if (!accumulate) out.clear();
    if (addPackedProduct(out, byOutput, u)) return;
  }
  const pull = kernel(pullSource, add, multiply, side, valued, masking, u.full, accumulate);
  out.wrote(pull(byOutput, u, out, mask?.values), false);
}
