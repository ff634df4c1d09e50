import { confidenceOf } from '../../../algebra/index.ts';
import { type DefinitionOf, type ElementKind, OrreryError } from '../../../core/index.ts';
import { elementsIn } from '../../../search/index.ts';
import { didYouMean } from '../../parse/index.ts';
import type { Call } from '../algorithms/call.ts';

export type Index = DefinitionOf<'index'>;

export interface Hit {
  readonly id: number;
  readonly score: number;
}

/** Highest first; of equal scores, the lower id. */
export function byScore(a: Hit, b: Hit): number {
  return b.score - a.score || a.id - b.id;
}

/** A search of the past may use an index that was declared since. */
export function indexesFor({ graph, context }: Call, methods: readonly Index['method'][]): Index[] {
  const now = context.graph.catalog;
  const dropped = graph.catalog.all('index').filter(({ name }) => !now.get('index', name));
  return [...now.all('index'), ...dropped].filter(({ method }) => methods.includes(method));
}

export function namedIndex(
  call: Call,
  methods: readonly Index['method'][],
  element?: ElementKind,
): Index {
  const name = call.required('index');
  const indexes = indexesFor(call, methods).filter((each) => !element || each.element === element);
  const index = indexes.find((each) => each.name === name);
  if (index) return index;
  const meant = didYouMean(
    name,
    indexes.map((each) => each.name),
  );
  const kind = `${methods.join(' or ')} index${element ? ` of ${element}s` : ''}`;
  const other = call.context.graph.catalog.get('index', name);
  throw new OrreryError('INDEX_NOT_FOUND', `${call.name}: there is no ${kind} named '${name}'`, {
    field: 'index',
    suggestion: other
      ? `'${name}' is a ${other.method} index of ${other.element}s.`
      : meant && `Did you mean '${meant}'?`,
  });
}

/** Whether an element passes the options `labels` and `minConfidence`; undefined if all do. */
export function filterOf(call: Call, element: ElementKind): ((id: number) => boolean) | undefined {
  const { graph, options } = call;
  const { labels, minConfidence = 0 } = options;
  call.checkNames();
  const elements = elementsIn(graph, element);
  const tags =
    element === 'node' ? labels?.flatMap((name) => graph.names.tags.find(name) ?? []) : undefined;
  if (!tags && minConfidence === 0) return undefined;
  return (id) =>
    (!tags || tags.some((tag) => elements.hasTag(id, tag))) &&
    confidenceOf(graph, elements, id) >= minConfidence;
}
