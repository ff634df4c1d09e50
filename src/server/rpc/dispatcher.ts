import type { z } from 'zod';
import {
  OrreryError,
  parseJson,
  stringifyJson,
  toOrreryError,
  WholeFloat,
} from '../../core/index.ts';
import { didYouMean } from '../../query/index.ts';
import type { Log } from '../log.ts';
import { type Call, type Method, RawJson } from './method.ts';

const MAX_SLIPS_SOUGHT = 16;

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return Object.getPrototypeOf(value) === Object.prototype;
}

/** `2.0` stays a float, and a 64-bit integer keeps its digits. */
export function readJson(text: string): unknown {
  try {
    return parseJson(text, { wholeFloats: true });
  } catch (cause) {
    const why = cause instanceof SyntaxError ? cause.message : 'it is nested too deeply';
    throw new OrreryError('INVALID_JSON', `The request is not valid JSON: ${why}`, { cause });
  }
}

export function resultText(result: unknown): string {
  return result instanceof RawJson ? result.text : stringifyJson(result);
}

/** Finds methods, checks their callers and parameters, and counts what goes wrong. */
export class Dispatcher {
  readonly failures = { all: 0, INVALID_JSON: 0, UNKNOWN_METHOD: 0, MALFORMED_PARAMS: 0 };
  readonly #methods = new Map<string, Method>();

  constructor(private readonly log: Log) {}

  /** A method takes the place of an earlier one of its name. */
  add(methods: readonly Method[]): void {
    for (const method of methods) this.#methods.set(method.name, method);
  }

  list(): Method[] {
    return [...this.#methods.values()];
  }

  /** Those that clients may rely on. */
  catalog(): Method[] {
    return this.list().filter(({ internal }) => !internal);
  }

  find(name: unknown): Method {
    if (typeof name !== 'string') {
      throw new OrreryError('INVALID_JSON', "The request needs a 'method', as a string");
    }
    const method = this.#methods.get(name);
    if (method) return method;
    const names = this.catalog().map((each) => each.name);
    const near = /^(query|cypher)$/.test(name) ? 'cypher.execute' : didYouMean(name, names);
    const hint = near ? `; did you mean '${near}'?` : '';
    throw new OrreryError('UNKNOWN_METHOD', `Unknown method '${name.slice(0, 100)}'${hint}`);
  }

  /** The method's result, or a promise of it. */
  run(method: Method, params: unknown, call: Call): unknown {
    if (method.access === 'write' && call.access !== 'write') throw readOnlyCaller();
    const given = normalised(params ?? {}, method.aliases);
    const checked = method.params.safeParse(given);
    if (!checked.success) throw malformed(method, given, checked.error.issues[0]);
    refuseSlips(method, given as Record<string, unknown>);
    return method.run(checked.data, call);
  }

  /** Types and counts an error on its way to a client. */
  failure(thrown: unknown): OrreryError {
    const error = toOrreryError(thrown);
    const { code } = error;
    this.failures.all++;
    if (code === 'INVALID_JSON' || code === 'UNKNOWN_METHOD' || code === 'MALFORMED_PARAMS') {
      this.failures[code]++;
    }
    if (code === 'INTERNAL') this.log.warn(String((thrown as Error | undefined)?.stack ?? thrown));
    return error;
  }
}

export function readOnlyCaller(): OrreryError {
  return new OrreryError('FORBIDDEN', 'This request writes, and the caller may only read');
}

/** Resolves aliases. Only within data does it matter that a number was written as `2.0`. */
function normalised(params: unknown, aliases: Method['aliases']): unknown {
  if (!isRecord(params)) return params;
  const given = { ...params };
  for (const name in given) {
    const value = given[name];
    if (value instanceof WholeFloat) given[name] = value.value;
  }
  for (const alias in aliases) given[aliases[alias]] ??= given[alias];
  return given;
}

/** Unknown parameters pass, since clients of other daemons send some, unless one looks like a slip for one that is absent. */
function refuseSlips({ name, names, aliases }: Method, given: Record<string, unknown>): void {
  let unknown = 0;
  for (const field in given) {
    if (names.includes(field) || aliases?.[field]) continue;
    if (++unknown > MAX_SLIPS_SOUGHT) return;
    const near = didYouMean(field, names);
    if (near === undefined || given[near] !== undefined) continue;
    const message = `${name}: there is no parameter '${field}'; did you mean '${near}'?`;
    throw new OrreryError('MALFORMED_PARAMS', message, { field });
  }
}

function malformed(method: Method, params: unknown, issue: z.core.$ZodIssue): OrreryError {
  const field = issue.path.join('.') || 'params';
  const absent = isRecord(params) && issue.path.length === 1 && params[field] === undefined;
  const fault = absent ? `'${field}' is missing` : `'${field}': ${issue.message}`;
  return new OrreryError('MALFORMED_PARAMS', `${method.name}: ${fault}`, { field });
}
