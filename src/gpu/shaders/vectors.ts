import type { Domain, Metric, Monoid, Operator } from '../../algebra/index.ts';
import { acrossLanes, decoded, monoidIn, operatorIn, shader } from './prelude.ts';

function eachPlace(buffer: string, work: string): string {
  return `if (thread >= arrayLength(&${buffer})) { return; } ${work}`;
}

/** `out = u ∘ v`, where a `v` of one place serves every place. */
export function combineShader(operator: Operator, out: Domain, u: Domain, v: Domain): string {
  return shader(
    { out: 'write', u: 'read', v: 'read' },
    operatorIn(out, operator),
    eachPlace(
      'out',
      `let left = u[thread];
      let right = v[min(thread, arrayLength(&v) - 1)];
      var result = NONE;
      if (left != NONE && right != NONE) {
        result = combine(${decoded(u, 'left')}, ${decoded(v, 'right')});
      }
      out[thread] = result;`,
    ),
  );
}

export function accumulateShader(operator: Operator, out: Domain, u: Domain, noting: boolean) {
  return shader(
    { out: 'write', u: 'read', ...(noting && { changed: 'write' }) },
    operatorIn(out, operator),
    eachPlace(
      'out',
      `let old = out[thread];
      var result = old;
      if (u[thread] != NONE) {
        let value = ${decoded(u, 'u[thread]')};
        result = bitcast<u32>(value);
        if (old != NONE) { result = combine(${decoded(out, 'old')}, value); }
      }
      out[thread] = result;
      ${noting ? 'changed[thread] = select(NONE, result, result != old);' : ''}`,
    ),
  );
}

/** Each workgroup folds its share of `u` into one place of `out`. */
export function reduceShader(monoid: Monoid, out: Domain, u: Domain): string {
  return shader(
    { out: 'write', u: 'read' },
    operatorIn(out, monoid) + monoidIn(out, monoid) + acrossLanes('u32'),
    `if (group >= arrayLength(&out)) { return; }
    var sum = ${monoid === 'plus' ? '0u' : 'NONE'};
    for (var at = thread; at < arrayLength(&u); at += arrayLength(&out) * LANES) {
      if (u[at] != NONE) { sum = add(sum, bitcast<u32>(${decoded(u, 'u[at]')})); }
    }
    let total = acrossLanes(lane, sum);
    if (lane == 0) { out[group] = total; }`,
  );
}

export function gatherShader(): string {
  const buffers = { out: 'write', u: 'read', at: 'read' } as const;
  return shader(buffers, '', eachPlace('out', 'out[thread] = u[at[thread]];'));
}

/** NONE is the greatest word, so a missing entry lowers nothing. */
export function scatterMinShader(): string {
  const buffers = { out: 'atomic', at: 'read', u: 'read' } as const;
  return shader(buffers, '', eachPlace('u', 'atomicMin(&out[at[thread]], u[thread]);'));
}

/** One thread for each row of a dense block. */
export function measureShader(metric: Metric): string {
  const result = {
    dotProduct: 'product',
    euclidean: 'sqrt(gap)',
    cosine: 'select(0.0, product / lengths, lengths > 0)',
  }[metric];
  return shader(
    { out: 'write', rows: 'read', query: 'read' },
    '',
    eachPlace(
      'out',
      `var product = 0.0;
      var gap = 0.0;
      var squares = vec2f();
      for (var at = 0u; at < arrayLength(&query); at++) {
        let pair = bitcast<vec2f>(vec2u(rows[at * arrayLength(&out) + thread], query[at]));
        product += pair.x * pair.y;
        gap += (pair.x - pair.y) * (pair.x - pair.y);
        squares += pair * pair;
      }
      let lengths = sqrt(squares.x) * sqrt(squares.y);
      out[thread] = bitcast<u32>(${result});`,
    ),
  );
}
