/** Declares a function so that one list of parameters documents, checks and types its arguments. */
import {
  Duration,
  isInteger,
  isList,
  isMap,
  NodeRef,
  numberOf,
  Path,
  RelationshipRef,
  TEMPORAL_TYPES,
  Temporal,
  type TypeName,
  typeName,
  type Value,
} from '../../core/index.ts';
import type { FunctionContext, Items, Parameter, ScalarFunction, Types } from './definition.ts';
import { aType, typeError } from './errors.ts';

export interface TypedParameter<T> extends Parameter {
  /** The argument as the body takes it, or undefined if it has the wrong type. */
  read(value: Value): T | undefined;
  /** Whether the body sees a null, which otherwise makes the result null. */
  readonly nullable?: boolean;
}

function kind<T>(types: Types, read: (value: Value) => T | undefined) {
  return (name: string): TypedParameter<T> => ({ name, types, read });
}

function instance<T>(types: Types, type: new (...args: never[]) => T) {
  return kind(types, (value) => (value instanceof type ? value : undefined));
}

export const NUMBER: readonly TypeName[] = ['Integer', 'Float'];

/** The kinds of parameter, each a function of the parameter's name. */
export const takes = {
  any: kind<Value>('any', (value) => value),
  string: kind(['String'], (value) => (typeof value === 'string' ? value : undefined)),
  number: kind(NUMBER, numberOf),
  /** As the nearest double, which suits counts and positions. */
  integer: kind(['Integer'], (value) => (isInteger(value) ? Number(value) : undefined)),
  list: kind(['List'], (value) => (isList(value) ? value : undefined)),
  map: kind(['Map'], (value) => (isMap(value) ? value : undefined)),
  node: instance(['Node'], NodeRef),
  relationship: instance(['Relationship'], RelationshipRef),
  element: kind(['Node', 'Relationship'], (value) =>
    value instanceof NodeRef || value instanceof RelationshipRef ? value : undefined,
  ),
  path: instance(['Path'], Path),
  temporal: instance(TEMPORAL_TYPES, Temporal),
  duration: instance(['Duration'], Duration),
  oneOf: (name: string, types: readonly TypeName[]) =>
    kind(types, (value) => (types.includes(typeName(value)) ? value : undefined))(name),
};

export function optional<T>(parameter: TypedParameter<T>): TypedParameter<T | undefined> {
  return { ...parameter, optional: true };
}

export function nullable<T>(parameter: TypedParameter<T>): TypedParameter<T | null> {
  return { ...parameter, nullable: true };
}

type Arguments<P> = { [I in keyof P]: P[I] extends TypedParameter<infer T> ? T : never };

interface Declaration<P, Result> {
  readonly name: string;
  readonly description: string;
  readonly parameters: P;
  readonly returns: Types;
  readonly dependency?: ScalarFunction['dependency'];
  body(args: Arguments<P>, context: FunctionContext): Result;
}

export function formatTypes(types: Types): string {
  return types === 'any' ? 'Any' : types.join(' | ');
}

function wrongArgument(name: string, parameter: Parameter, value: Value) {
  const expected = `${formatTypes(parameter.types)} as '${parameter.name}'`;
  return typeError(`${name}() takes ${expected}, but got ${aType(value)}.`, 'InvalidArgumentValue');
}

export function deterministic(): undefined {
  return undefined;
}

type Parameters = readonly TypedParameter<unknown>[];

function checked<P extends Parameters, Result>({ name, parameters, body }: Declaration<P, Result>) {
  return (args: readonly Value[], context: FunctionContext): Result | null => {
    const typed = new Array<unknown>(args.length);
    for (let i = 0; i < args.length; i++) {
      const value = args[i];
      if (value === null && !parameters[i].nullable) return null;
      typed[i] = value === null ? null : parameters[i].read(value);
      if (typed[i] === undefined) throw wrongArgument(name, parameters[i], value);
    }
    return body(typed as Arguments<P>, context);
  };
}

export function scalar<const P extends Parameters>(
  declaration: Declaration<P, Value>,
): ScalarFunction {
  const { name, description, parameters, returns, dependency = deterministic } = declaration;
  return { name, description, parameters, returns, dependency, call: checked(declaration) };
}

/** A function that gives a list, which may be too long to build in one go. */
export function itemByItem<const P extends Parameters>(
  declaration: Declaration<P, Items>,
): ScalarFunction {
  const body = (args: Arguments<P>, context: FunctionContext) => {
    const { length, at } = declaration.body(args, context);
    return Array.from({ length }, (_, index) => at(index));
  };
  return { ...scalar({ ...declaration, body }), items: checked(declaration) };
}

/** A function followed by its other names. */
export function alsoNamed(names: readonly string[], original: ScalarFunction): ScalarFunction[] {
  const description = `Another name for ${original.name}().`;
  return [original, ...names.map((name) => ({ ...original, name, description }))];
}
