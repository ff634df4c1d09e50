import { formatValue, isMap, OrreryError, typeName, type Value } from '../../../core/index.ts';
import type { Step } from '../../context.ts';
import { didYouMean } from '../../parse/index.ts';
import type { Procedure } from '../procedure.ts';
import { stepsOf } from './backend.ts';
import { Call } from './call.ts';
import { OPTIONS, type OptionName, type Options } from './options.ts';

/** What every algorithm takes. */
const COMMON: readonly OptionName[] = ['labels', 'minConfidence', 'asOfSeq', 'asOfTime', 'backend'];
export const UNDIRECTED: readonly OptionName[] = ['types'];
export const DIRECTED: readonly OptionName[] = ['types', 'direction'];
export const WEIGHT: readonly OptionName[] = ['weight', 'defaultWeight'];

export interface Algorithm {
  /** What comes before the name; `algo` unless given. */
  readonly namespace?: string;
  readonly name: string;
  readonly description: string;
  /** The options that may also be given in order, before the map. */
  readonly leading?: readonly OptionName[];
  readonly options: readonly OptionName[];
  readonly columns: readonly string[];
  /** Whether it runs on a GPU too. */
  readonly gpu?: boolean;
  /** Yields rows, and whatever its tasks yield. */
  run(call: Call): Generator<Step | undefined, void, unknown>;
}

/** The map of options may follow any of the leading arguments, so each of them takes any type. */
export function procedureOf(algorithm: Algorithm): Procedure {
  const { description, columns, leading = [], namespace = 'algo' } = algorithm;
  const name = `${namespace}.${algorithm.name}`;
  return {
    name,
    description,
    arguments: [...leading, 'options'].map((each) => ({ name: each, type: 'ANY', default: null })),
    columns,
    *run(args, context) {
      const options = readOptions(name, algorithm, args);
      if (!algorithm.gpu) {
        if (options.backend === 'webgpu') throw cpuOnly(name);
        context.note('backend cpu');
      }
      const call = yield* stepsOf(Call.start(name, options, context));
      yield* stepsOf(algorithm.run(call));
    },
  };
}

function readOptions(procedure: string, algorithm: Algorithm, args: readonly Value[]): Options {
  const { leading = [] } = algorithm;
  const known = [...leading, ...algorithm.options, ...COMMON];
  const options: Record<string, unknown> = {};
  const refuse = (field: string, message: string, suggestion?: string) =>
    new OrreryError('INVALID_ARGUMENT', `${procedure}: ${message}`, { field, suggestion });

  function take(given: string, value: Value): void {
    const name = known.find((each) => each === given);
    if (!name) {
      const meant = didYouMean(given, known);
      const suggestion = meant ? `Did you mean ${meant}?` : `It takes ${known.join(', ')}.`;
      throw refuse(given, `there is no option '${given}'`, suggestion);
    }
    if (value === null) return;
    if (name in options) throw refuse(name, `${name} is given twice`);
    options[name] = OPTIONS[name].read(value);
    if (options[name] !== undefined) return;
    const shown = typeof value === 'object' ? `a ${typeName(value)}` : formatValue(value);
    throw refuse(name, `${name} must be ${OPTIONS[name].expected}, not ${shown.slice(0, 60)}`);
  }

  const last = args.findLastIndex((value) => value !== null);
  args.forEach((value, at) => {
    if (at === last && isMap(value)) for (const [name, each] of value) take(name, each);
    else if (at < leading.length) take(leading[at], value);
    else if (value !== null) throw refuse('options', 'the last argument must be a map of options');
  });
  return options;
}

export function cpuOnly(procedure: string): OrreryError {
  return new OrreryError('BACKEND_UNAVAILABLE', `${procedure} runs on the CPU only`, {
    field: 'backend',
    suggestion: "Use backend 'cpu' or 'auto'.",
  });
}
