import { integer, isList, numberOf, type ValueList } from '../../../core/index.ts';
import { itemByItem, optional, scalar, takes } from '../declare.ts';
import type { Items, ScalarFunction, SizeLimits } from '../definition.ts';
import { argumentError, aType } from '../errors.ts';
import { checkListLength, checkPieces } from '../limits.ts';
import { bigintOf } from '../numbers.ts';

function range(bounds: ValueList, limits: SizeLimits): Items {
  const [start, end, step] = bounds.map(bigintOf);
  if (start === undefined || end === undefined || step === undefined) {
    // For range(1, 1e10) the size is the news, since writing the end as an integer would not help.
    const [from = 0, to = 0, by = 0] = bounds.map(numberOf);
    if (by !== 0) checkListLength(Math.floor((to - from) / by) + 1 || 0, limits);
    const culprit = bounds.find((bound) => bigintOf(bound) === undefined) ?? null;
    throw argumentError(
      `range() takes integers, but got ${aType(culprit)}.`,
      'InvalidArgumentType',
    );
  }
  if (step === 0n) throw argumentError('The step of range() cannot be 0.', 'NumberOutOfRange');
  const length = (end - start) * step < 0n ? 0 : Number((end - start) / step) + 1;
  checkListLength(length, limits);

  if (![start, end, end - start].every((value) => Number.isSafeInteger(Number(value)))) {
    return { length, at: (index) => integer(start + BigInt(index) * step) };
  }
  const [first, stride] = [Number(start), Number(step)];
  return { length, at: (index) => first + index * stride };
}

export function listFunctions(): ScalarFunction[] {
  return [
    itemByItem({
      name: 'range',
      description: 'The integers from start to end inclusive, by a step of 1 or as given.',
      // openCypher wants wrong types here reported when the query runs, not when it is compiled.
      parameters: [takes.any('start'), takes.any('end'), optional(takes.any('step'))],
      returns: ['List'],
      body: ([start, end, step = 1], { limits }) => range([start, end, step], limits),
    }),
    scalar({
      name: 'head',
      description: 'The first item of a list.',
      parameters: [takes.list('list')],
      returns: 'any',
      body: ([list]) => list[0] ?? null,
    }),
    scalar({
      name: 'last',
      description: 'The last item of a list.',
      parameters: [takes.list('list')],
      returns: 'any',
      body: ([list]) => list.at(-1) ?? null,
    }),
    scalar({
      name: 'tail',
      description: 'A list without its first item.',
      parameters: [takes.list('list')],
      returns: ['List'],
      body: ([list]) => list.slice(1),
    }),
    scalar({
      name: 'reverse',
      description: 'A list or string, back to front.',
      parameters: [takes.oneOf('input', ['List', 'String'])],
      returns: ['List', 'String'],
      body([input]) {
        if (isList(input)) return input.toReversed();
        checkPieces(String(input).length, 'reverse()');
        return [...String(input)].reverse().join('');
      },
    }),
  ];
}
