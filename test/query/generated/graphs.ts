import type { Dice } from './dice.ts';

/** A small graph with loops, parallel relationships and missing properties. `k` is unique. */
export function randomGraph(dice: Dice): string {
  const some = (key: string, values: readonly string[]) =>
    dice.maybe(0.75, () => `, ${key}: ${dice.pick(values)}`);
  const nodes = dice.times(3, 8, (k) => {
    const properties = [
      some('i', ['0', '1', '1', '2', '3']),
      some('f', ['0.5', '1.0', '-1.25']),
      some('s', ["'a'", "'ab'", "'B'", "''"]),
      some('b', ['true', 'false']),
      some('l', ['[1, 2]', '[3]', '[]']),
      some('d', ["date('2020-02-29')", "date('2021-01-01')"]),
      some('m', ['1', '2.5', "'a'", 'true', '[1]']),
    ];
    const labels = dice.pick(['', ':A', ':A', ':B', ':A:B', ':B:C']);
    return `(n${k}${labels} {k: ${k}${properties.join('')}})`;
  });
  const end = () => `(n${dice.below(nodes.length)})`;
  const relationships = dice.times(2, 11, (k) => {
    const type = dice.pick(['R', 'R', 'S']);
    return `${end()}-[:${type} {k: ${k}${some('w', ['0', '1', '2'])}}]->${end()}`;
  });
  return `CREATE ${[...nodes, ...relationships].join(', ')}`;
}
