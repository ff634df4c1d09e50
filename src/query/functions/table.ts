import { AGGREGATES } from './aggregates.ts';
import { formatTypes } from './declare.ts';
import type { AggregateFunction, ScalarFunction, Signature } from './definition.ts';
import { conversionFunctions } from './scalar/conversion.ts';
import { elementFunctions } from './scalar/elements.ts';
import { evidenceFunctions } from './scalar/evidence.ts';
import { generalFunctions } from './scalar/general.ts';
import { listFunctions } from './scalar/lists.ts';
import { mathFunctions } from './scalar/math.ts';
import { spatialFunctions } from './scalar/spatial.ts';
import { stringFunctions } from './scalar/strings.ts';
import { temporalFunctions } from './scalar/temporal.ts';
import { vectorFunctions } from './scalar/vectors.ts';

let functions: ReadonlyMap<string, ScalarFunction> | undefined;

/** Built on first use, so that a command that calls no function does not pay for it. */
function functionsByName(): ReadonlyMap<string, ScalarFunction> {
  functions ??= new Map(
    [
      ...generalFunctions(),
      ...elementFunctions(),
      ...listFunctions(),
      ...stringFunctions(),
      ...mathFunctions(),
      ...conversionFunctions(),
      ...temporalFunctions(),
      ...spatialFunctions(),
      ...vectorFunctions(),
      ...evidenceFunctions(),
    ].map((entry) => [entry.name.toLowerCase(), entry]),
  );
  return functions;
}

export function findFunction(name: string): ScalarFunction | undefined {
  return functionsByName().get(name.toLowerCase());
}

export function findAggregate(name: string): AggregateFunction | undefined {
  const wanted = name.toLowerCase();
  return AGGREGATES.find((aggregate) => aggregate.name.toLowerCase() === wanted);
}

export function allFunctions(): readonly ScalarFunction[] {
  return [...functionsByName().values()];
}

export function allAggregates(): readonly AggregateFunction[] {
  return AGGREGATES;
}

/** Such as `substring(text: String, start: Integer, length?: Integer): String`. */
export function formatSignature({ name, parameters, variadic, returns }: Signature): string {
  const list = parameters.map(
    ({ name, optional, types }) => `${name}${optional ? '?' : ''}: ${formatTypes(types)}`,
  );
  return `${name}(${list.join(', ')}${variadic ? ', ...' : ''}): ${formatTypes(returns)}`;
}
