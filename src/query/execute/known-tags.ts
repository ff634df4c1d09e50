import { ANY_TAG, type ElementKind, type Graph, OrreryError } from '../../core/index.ts';
import type { QueryContext } from '../context.ts';
import {
  type ClauseOf,
  didYouMean,
  type LabelExpression,
  placeOf,
  type Query,
} from '../parse/index.ts';
import { isKind, isPath, visitParts } from '../plan/index.ts';

const MAX_LABELS_LISTED = 20;

interface Mention {
  readonly name: string;
  readonly start: number;
  /** Absent in `x:Name`, which tests either. */
  readonly element: ElementKind | undefined;
}

function namesIn(labels: LabelExpression | undefined): { name: string; start: number }[] {
  if (!labels || labels.kind === 'any') return [];
  if (labels.kind === 'name') return [labels];
  return labels.kind === 'not' ? namesIn(labels.operand) : labels.operands.flatMap(namesIn);
}

function listed(labels: readonly string[]): string {
  const shown = labels.toSorted().slice(0, MAX_LABELS_LISTED).join(', ') || 'none';
  const others = labels.length - MAX_LABELS_LISTED;
  return others > 0 ? `${shown} and ${others} more` : shown;
}

function knownFor({ element }: Mention, { nodes, relationships }: Graph): string[] {
  return [
    ...(element === 'relationship' ? [] : nodes.knownTags()),
    ...(element === 'node' ? [] : relationships.knownTags()),
  ];
}

/** The labels and types that a query reads, less those that it also writes. */
function mentionsIn(query: Query): Mention[] {
  const mentions = new Map<string, Mention>();
  const written = new Set<string>();
  const add = (labels: LabelExpression | undefined, element?: ElementKind) => {
    for (const { name, start } of namesIn(labels)) {
      if (!mentions.get(name)?.element) mentions.set(name, { name, start, element });
    }
  };
  visitParts(query, (part) => {
    if (isKind(part, 'hasLabels')) add(part.labels);
    else if (isPath(part)) {
      for (const { labels } of part.nodes) add(labels, 'node');
      for (const { labels } of part.relationships) add(labels, 'relationship');
    } else if ('present' in part && 'labels' in part && Array.isArray(part.labels)) {
      for (const label of part.labels) written.add(label);
    } else if ('kind' in part && (part.kind === 'create' || part.kind === 'merge')) {
      visitParts(part, (inner) => {
        if (!isPath(inner)) return;
        for (const { labels } of [...inner.nodes, ...inner.relationships]) {
          for (const { name } of namesIn(labels)) written.add(name);
        }
      });
    }
  });
  return [...mentions.values()].filter(({ name }) => !written.has(name));
}

/** Catches a misspelt label or type, which would otherwise pass for an honest empty answer. */
export class KnownTags {
  /** A name that a database has had stays known, so this only shrinks. */
  #unknown: Mention[];
  #readsEventTime = false;

  constructor(
    query: Query,
    private readonly source: string,
  ) {
    this.#unknown = mentionsIn(query);
    visitParts(query, (part) => {
      this.#readsEventTime ||= (part as Partial<ClauseOf<'match'>>).asOf?.time !== undefined;
    });
  }

  /**
   * Whether to check only after the query has run. What had expired by the time it arrived never
   * entered the present graph, yet `AS OF TIME` shows it.
   */
  get mustWait(): boolean {
    return this.#readsEventTime && this.#unknown.length > 0;
  }

  learnFrom(graph: Graph): void {
    this.#unknown = this.#unknown.filter((each) => !knownFor(each, graph).includes(each.name));
  }

  check(context: Pick<QueryContext, 'graph' | 'strictLabels' | 'warn'>): void {
    if (this.#unknown.length === 0) return;
    const { graph } = context;
    this.learnFrom(graph);
    for (const mention of this.#unknown) {
      const { name, start, element } = mention;
      const isType = element === 'relationship';
      const message = `This graph has never had the ${isType ? 'relationship type' : 'label'} ${name}`;
      const near = didYouMean(name, knownFor(mention, graph));
      const hint = near ? `Did you mean ${near}? ` : '';
      if (context.strictLabels && !isType && graph.nodes.count(ANY_TAG) > 0) {
        throw new OrreryError('UNKNOWN_LABEL', message, {
          suggestion: `${hint}Available: ${listed(graph.nodes.knownTags())}`,
          place: placeOf(this.source, start),
          field: 'label',
        });
      }
      context.warn(`${message}. ${hint}`.trimEnd());
    }
  }
}
