import {
  type Duration,
  float,
  isList,
  numberOf,
  Path,
  Temporal,
  type Value,
} from '../../../core/index.ts';
import { alsoNamed, NUMBER, scalar, takes } from '../declare.ts';
import type { FunctionContext, ScalarFunction } from '../definition.ts';
import { argumentError, aType, typeError } from '../errors.ts';
import { property } from '../operators/access.ts';

const SMALLEST_NORMAL_DOUBLE = 2 ** -1022;

/** What was written by hand, without a confidence, is taken as certain. */
function confidenceOf(element: Value): number {
  const value = property(element, '_confidence') ?? 1;
  const confidence = numberOf(value);
  if (confidence !== undefined) return confidence;
  throw typeError(`_confidence must be a number, but is ${aType(value)}.`);
}

function pathConfidence(path: Value): Value {
  const steps = path instanceof Path ? path.relationships : isList(path) ? path : [path];
  if (steps.includes(null)) return null;
  return float(steps.reduce<number>((product, step) => product * confidenceOf(step), 1));
}

function decayFactor(time: Value, halfLife: Duration, context: FunctionContext): number {
  const { graph } = context;
  const halfLifeUs = Number(halfLife.averageNanos) / 1000;
  if (halfLifeUs <= 0) {
    throw argumentError(`A half-life must be above zero, but is ${halfLife}.`, 'InvalidHalfLife');
  }
  const nowUs = Number.isFinite(graph.clockUs) ? graph.clockUs : context.nowMs * 1000;
  const timeUs =
    time instanceof Temporal ? Number(time.epochNanos / 1000n) : (numberOf(time) ?? 0) * 1000;
  const factor = 2 ** ((timeUs - nowUs) / halfLifeUs);
  return factor < SMALLEST_NORMAL_DOUBLE ? 0 : factor;
}

function reserved(name: string, key: string, description: string) {
  return scalar({
    name,
    description,
    parameters: [takes.element('element')],
    returns: 'any',
    body: ([element]) => property(element, key),
  });
}

export function evidenceFunctions(): ScalarFunction[] {
  return [
    ...alsoNamed(
      ['evidence.confidence'],
      scalar({
        name: 'confidence',
        description:
          'The _confidence of a node or relationship, decay included; 1.0 if it has none.',
        parameters: [takes.element('element')],
        returns: ['Float'],
        dependency: () => 'world-clock',
        body: ([element]) => float(confidenceOf(element)),
      }),
    ),
    ...alsoNamed(
      ['evidence.class'],
      reserved('observationClass', '_observation_class', "'observed', 'inferred' or 'predicted'."),
    ),
    reserved('observationSource', '_source', 'The source that weighs most for an element.'),
    reserved('authorityPlane', '_authority_plane', 'The _authority_plane property of an element.'),
    ...alsoNamed(
      ['orrery.path_confidence'],
      scalar({
        name: 'path_confidence',
        description: 'The product of the confidences of the relationships of a path or list.',
        parameters: [takes.oneOf('path', ['Path', 'List', 'Relationship'])],
        returns: ['Float'],
        dependency: () => 'world-clock',
        body: ([path]) => pathConfidence(path),
      }),
    ),
    scalar({
      name: 'decay_with_half_life',
      description:
        'A value halved for each half-life from a time (or epoch ms) to the world clock.',
      parameters: [
        takes.number('value'),
        takes.oneOf('time', [...NUMBER, 'DateTime', 'LocalDateTime', 'Date']),
        takes.duration('halfLife'),
      ],
      returns: ['Float'],
      dependency: () => 'world-clock',
      body: ([value, time, halfLife], context) =>
        float(value * decayFactor(time, halfLife, context)),
    }),
  ];
}
