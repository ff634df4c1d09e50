import { refuse } from '../checks.ts';
import type { Monoid, Operator } from '../operators.ts';

/*
 * Kernels are compiled from source, one for each operator and shape of input. A shared loop that
 * called its operator would be many times slower, since V8 stops inlining once it has seen several.
 * Only text from this folder reaches the compiler: names are looked up, never pasted.
 */

const EXPRESSIONS: Record<Operator, (a: string, b: string) => string> = {
  plus: (a, b) => `${a} + ${b}`,
  minus: (a, b) => `${a} - ${b}`,
  times: (a, b) => `${a} * ${b}`,
  divide: (a, b) => `${b} === 0 ? NaN : ${a} / ${b}`,
  distance: (a, b) => `Math.abs(${a} - ${b})`,
  min: (a, b) => `${b} < ${a} ? ${b} : ${a}`,
  max: (a, b) => `${b} > ${a} ? ${b} : ${a}`,
  or: (a, b) => `${a} !== 0 || ${b} !== 0 ? 1 : 0`,
  and: (a, b) => `${a} !== 0 && ${b} !== 0 ? 1 : 0`,
  any: (_, b) => b,
  first: (a) => a,
  second: (_, b) => b,
  pair: () => '1',
};

const IDENTITIES: Record<Monoid, string> = {
  plus: '0',
  times: '1',
  min: 'Infinity',
  max: '-Infinity',
  or: '0',
  and: '1',
  any: '0',
};

/** The source of `a ∘ b`. An operand may be evaluated twice, or not at all. */
export function expression(operator: Operator, a: string, b: string): string {
  if (!Object.hasOwn(EXPRESSIONS, operator)) {
    refuse(`'${operator}' is no operator; there are ${Object.keys(EXPRESSIONS).join(', ')}`);
  }
  return `(${EXPRESSIONS[operator](a, b)})`;
}

/** The source of the value that a sum starts from. */
export function identity(monoid: Monoid): string {
  if (!Object.hasOwn(IDENTITIES, monoid)) {
    refuse(`'${monoid}' is no monoid; there are ${Object.keys(IDENTITIES).join(', ')}`);
  }
  return IDENTITIES[monoid];
}

const compiled = new Map<unknown, Map<string, unknown>>();

/** The function whose source `template(...variant)` gives, compiled on first use. */
export function kernel<Kernel, Variant extends (string | boolean)[]>(
  template: (...variant: Variant) => Source<Kernel>,
  ...variant: Variant
): Kernel {
  let variants = compiled.get(template);
  if (!variants) {
    variants = new Map();
    compiled.set(template, variants);
  }
  const key = variant.join();
  let made = variants.get(key);
  if (!made) {
    made = new Function(`'use strict'; return ${template(...variant)}`)();
    variants.set(key, made);
  }
  return made as Kernel;
}

/** The text of a function of type `Kernel`. */
export type Source<Kernel> = string & { readonly compilesTo?: Kernel };

function operatorSource(operator: Operator): Source<(a: number, b: number) => number> {
  return `(a, b) => ${expression(operator, 'a', 'b')}`;
}

/** An operator as a function, for loops that are not worth a kernel. */
export function functionOf(operator: Operator): (a: number, b: number) => number {
  return kernel(operatorSource, operator);
}
