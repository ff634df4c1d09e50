import type { Monoid, Operator } from '../operators.ts';
import type { Vector } from '../vector.ts';
import { expression, identity, kernel, type Source } from './source.ts';

/** The head of a loop that gives `index` for each entry of `u`. */
function eachEntry(full: boolean): string {
  if (full) return 'for (let index = 0, size = u.size; index < size; index++) {';
  return `const from = u.list();
    for (let at = 0, entries = u.count; at < entries; at++) {
      const index = from[at];`;
}

type Combine = (out: Vector, u: Vector, other: Float64Array | number) => number;

function combineSource(operator: Operator, scalar: boolean, full: boolean): Source<Combine> {
  return `function combine(target, u, other) {
    const out = target.values, x = u.values, list = ${full ? 'null' : 'target.list()'};
    let count = 0;
    ${eachEntry(full)}
      const a = x[index], b = ${scalar ? 'other' : 'other[index]'};
      ${full ? '' : 'if (b !== b) continue;'}
      const result = ${expression(operator, 'a', 'b')};
      out[index] = result;
      if (result === result) ${full ? 'count++' : 'list[count++] = index'};
    }
    return count;
  }`;
}

/** `out = u ∘ other`, where both have an entry. */
export function combine(out: Vector, operator: Operator, u: Vector, other: Vector | number): void {
  const scalar = typeof other === 'number';
  const full = u.full && (scalar ? !Number.isNaN(other) : other.full);
  if (!full) out.clear();
  const run = kernel(combineSource, operator, scalar, full);
  out.wrote(run(out, u, scalar ? other : other.values), !full);
}

type Accumulate = (out: Vector, u: Vector, changed: Vector | undefined) => void;

function accumulateSource(operator: Operator, full: boolean, noting: boolean): Source<Accumulate> {
  return `function accumulate(target, u, changed) {
    const out = target.values, list = target.list(), x = u.values;
    ${noting ? 'const news = changed.values, newsList = changed.list();' : ''}
    let count = target.count, changes = 0;
    ${eachEntry(full)}
      const old = out[index];
      let value = x[index];
      if (old === old) value = ${expression(operator, 'old', 'value')};
      else list[count++] = index;
      out[index] = value;
      ${noting ? 'if (value !== old) { news[index] = value; newsList[changes++] = index; }' : ''}
    }
    target.wrote(count, true);
    ${noting ? 'changed.wrote(changes, true);' : ''}
  }`;
}

export function accumulate(out: Vector, operator: Operator, u: Vector, changed?: Vector): void {
  changed?.clear();
  kernel(accumulateSource, operator, u.full, changed !== undefined)(out, u, changed);
}

function foldSource(monoid: Monoid, full: boolean): Source<(u: Vector) => number> {
  return `function fold(u) {
    const x = u.values;
    let sum = ${identity(monoid)};
    ${eachEntry(full)}
      sum = ${expression(monoid, 'sum', 'x[index]')};
    }
    return sum;
  }`;
}

/** All entries combined, and the monoid's identity if there are none. */
export function fold(monoid: Monoid, u: Vector): number {
  return kernel(foldSource, monoid, u.full)(u);
}

export function gather(target: Vector, { values }: Vector, { values: at }: Vector): void {
  const out = target.values;
  for (let index = 0; index < out.length; index++) out[index] = values[at[index] | 0];
  target.wrote(out.length, false);
}

export function scatterMin({ values: out }: Vector, { values: at }: Vector, u: Vector): void {
  const { values, count } = u;
  const list = u.list();
  for (let next = 0; next < count; next++) {
    const index = list[next];
    const place = at[index] | 0;
    if (values[index] < out[place]) out[place] = values[index];
  }
}
