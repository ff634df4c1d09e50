import { isList, NodeRef, numberOf, Point, Temporal, type Value } from '../../../core/index.ts';
import { MAX_COMPONENT, vectorOf } from '../../../search/index.ts';
import { BACKENDS } from './backend.ts';

/** A node itself, its `nodeId`, or its `id` or `name` property. */
export type NodeName = NodeRef | number | string;

interface Option<Result> {
  /** Ends the sentence "... must be". */
  readonly expected: string;
  /** Undefined for a value that will not do. */
  read(value: Value): Result | undefined;
}

function option<Result>(expected: string, read: Option<Result>['read']) {
  return { expected, read };
}

function number(expected: string, accept: (value: number) => boolean) {
  return option(expected, (value) => {
    const given = numberOf(value);
    return given !== undefined && Number.isFinite(given) && accept(given) ? given : undefined;
  });
}

function whole(least: number) {
  const accept = (value: number) => Number.isInteger(value) && value >= least;
  return number(`a whole number, at least ${least}`, accept);
}

function oneOf<Word extends string>(words: readonly Word[]) {
  return option(`one of '${words.join("', '")}'`, (value) =>
    words.find((word) => typeof value === 'string' && word === value.toLowerCase()),
  );
}

function several<Item>(expected: string, item: Option<Item>) {
  return option(expected, (value) => {
    const items = (isList(value) ? value : [value]).map(item.read);
    return items.includes(undefined) ? undefined : (items as Item[]);
  });
}

const text = option('a string', (value) => (typeof value === 'string' ? value : undefined));
const flag = option('true or false', (value) => (typeof value === 'boolean' ? value : undefined));
const node = option<NodeName>('a node, a nodeId, or an id or name as a string', (value) =>
  value instanceof NodeRef || typeof value === 'string' || Number.isSafeInteger(value)
    ? (value as NodeName)
    : undefined,
);
const names = several('a string or a list of strings', text);
const share = number('a number from 0 to 1', (value) => value >= 0 && value <= 1);
const extent = number('a number, at least 0', (value) => value >= 0);

/** Every option of every algorithm. A name means the same wherever it is taken. */
export const OPTIONS = {
  backend: oneOf(BACKENDS),
  asOfSeq: whole(0),
  asOfTime: option('a datetime, or milliseconds since 1970', (value) =>
    value instanceof Temporal ? Number(value.epochNanos / 1000n) / 1000 : extent.read(value),
  ),
  labels: names,
  types: names,
  minConfidence: share,
  direction: oneOf(['out', 'in', 'both'] as const),
  weight: text,
  defaultWeight: number('a finite number', () => true),

  source: node,
  target: node,
  sources: several('a node or a list of nodes', node),
  heuristic: text,
  maxDepth: whole(0),

  maxIterations: whole(1),
  tolerance: extent,
  damping: share,
  normalized: flag,
  samples: whole(1),
  seed: whole(0),
  resolution: extent,
  ownVote: flag,

  limit: whole(0),
  minSimilarity: share,
  point: option('a point', (value) => (value instanceof Point ? value : undefined)),
  position: text,
  radius: extent,
  minPoints: whole(1),
  windowMs: extent,
  toleranceMs: extent,

  index: text,
  vector: option(
    `a list of numbers within ±${MAX_COMPONENT.toExponential()}, or its JSON`,
    vectorOf,
  ),
  text,
  query: option('a string or a list of numbers', (value) => text.read(value) ?? vectorOf(value)),
  plain: flag,
  exact: flag,
  breadth: whole(1),
  skip: whole(0),
  seeds: whole(1),
  timeoutSeconds: extent,
};

export type OptionName = keyof typeof OPTIONS;
export type Options = {
  readonly [Name in OptionName]?: NonNullable<ReturnType<(typeof OPTIONS)[Name]['read']>>;
};
