import { float, isInteger, numberOf } from '../../../core/index.ts';
import { NUMBER, optional, scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { argumentError } from '../errors.ts';
import { negate } from '../operators/arithmetic.ts';

const OF_ONE_FLOAT: readonly (readonly [string, string, (x: number) => number])[] = [
  ['ceil', 'The least whole number that is not below a number.', Math.ceil],
  ['floor', 'The greatest whole number that is not above a number.', Math.floor],
  ['sqrt', 'The square root.', Math.sqrt],
  ['exp', 'e to the power of a number.', Math.exp],
  ['log', 'The natural logarithm.', Math.log],
  ['log10', 'The logarithm to base 10.', Math.log10],
  ['sin', 'The sine of an angle in radians.', Math.sin],
  ['cos', 'The cosine of an angle in radians.', Math.cos],
  ['tan', 'The tangent of an angle in radians.', Math.tan],
  ['cot', 'The cotangent of an angle in radians.', (x) => 1 / Math.tan(x)],
  ['asin', 'The arcsine, in radians.', Math.asin],
  ['acos', 'The arccosine, in radians.', Math.acos],
  ['atan', 'The arctangent, in radians.', Math.atan],
  ['sinh', 'The hyperbolic sine.', Math.sinh],
  ['cosh', 'The hyperbolic cosine.', Math.cosh],
  ['tanh', 'The hyperbolic tangent.', Math.tanh],
  ['haversin', 'Half the versine of an angle in radians.', (x) => (1 - Math.cos(x)) / 2],
  ['degrees', 'An angle in radians, in degrees.', (x) => (x * 180) / Math.PI],
  ['radians', 'An angle in degrees, in radians.', (x) => (x / 180) * Math.PI],
];

/** Whether to round away from zero, given how what is dropped compares with a half. */
type Rounding = (overHalf: number, negative: boolean, odd: boolean) => boolean;

const ROUNDINGS: ReadonlyMap<string, Rounding> = new Map<string, Rounding>([
  ['UP', () => true],
  ['DOWN', () => false],
  ['CEILING', (_, negative) => !negative],
  ['FLOOR', (_, negative) => negative],
  ['HALF_UP', (overHalf) => overHalf >= 0],
  ['HALF_DOWN', (overHalf) => overHalf > 0],
  ['HALF_EVEN', (overHalf, _, odd) => overHalf > 0 || (overHalf === 0 && odd)],
]);

/** Rounds the decimal that a float prints as, so that 1.005 is a tie although its double is not. */
function round(value: number, precision: number, mode: string | undefined): number {
  // Neo4j breaks ties toward positive infinity in just this case.
  if (mode === undefined && precision === 0) return Math.round(value) + 0;
  const awayFromZero = ROUNDINGS.get(mode?.toUpperCase() ?? 'HALF_UP');
  if (!awayFromZero) {
    throw argumentError(`The mode of round() must be one of ${[...ROUNDINGS.keys()].join(', ')}.`);
  }
  if (!Number.isFinite(value) || value === 0) return value;
  const places = Math.max(precision, -400);
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const keep = Number(exponent) + 1 + places;
  if (keep >= digits.length) return value;
  const kept = keep > 0 ? BigInt(digits.slice(0, keep)) : 0n;
  const dropped = keep < 0 ? '0' : digits.slice(keep);
  const overHalf = dropped === '5' ? 0 : dropped > '5' ? 1 : -1;
  const rounded = kept + (awayFromZero(overHalf, value < 0, kept % 2n === 1n) ? 1n : 0n);
  return Math.sign(value) * Number(`${rounded}e${-places}`) + 0;
}

function constant(name: string, description: string, value: number) {
  return scalar({ name, description, parameters: [], returns: ['Float'], body: () => value });
}

export function mathFunctions(): ScalarFunction[] {
  const x = takes.number('x');
  return [
    ...OF_ONE_FLOAT.map(([name, description, compute]) =>
      scalar({
        name,
        description,
        parameters: [x],
        returns: ['Float'],
        body: ([value]) => float(compute(value)),
      }),
    ),
    scalar({
      name: 'abs',
      description: 'A number without its sign.',
      parameters: [takes.oneOf('x', NUMBER)],
      returns: NUMBER,
      body([value]) {
        const number = numberOf(value) ?? 0;
        if (!isInteger(value)) return float(Math.abs(number));
        return number < 0 ? negate(value) : value;
      },
    }),
    scalar({
      name: 'sign',
      description: '-1, 0 or 1, as a number is negative, zero or positive.',
      parameters: [x],
      returns: ['Integer'],
      body: ([value]) => Math.sign(value) || 0,
    }),
    scalar({
      name: 'round',
      description: "A number rounded to so many decimal places, in a mode such as 'HALF_EVEN'.",
      parameters: [x, optional(takes.integer('precision')), optional(takes.string('mode'))],
      returns: ['Float'],
      body: ([value, precision = 0, mode]) => float(round(value, precision, mode)),
    }),
    scalar({
      name: 'atan2',
      description: 'The angle of the direction (x, y), in radians.',
      parameters: [takes.number('y'), x],
      returns: ['Float'],
      body: ([rise, run]) => float(Math.atan2(rise, run)),
    }),
    scalar({
      name: 'isNaN',
      description: 'Whether a number is NaN.',
      parameters: [x],
      returns: ['Boolean'],
      body: ([value]) => Number.isNaN(value),
    }),
    scalar({
      name: 'rand',
      description: 'A random number from 0 up to, but not including, 1.',
      parameters: [],
      returns: ['Float'],
      dependency: () => 'random',
      body: () => float(Math.random()),
    }),
    constant('pi', 'The ratio of the circumference of a circle to its diameter.', Math.PI),
    constant('e', 'The base of the natural logarithm.', Math.E),
  ];
}
