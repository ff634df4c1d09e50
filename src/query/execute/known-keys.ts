import type { QueryContext } from '../context.ts';
import { didYouMean, type Query } from '../parse/index.ts';
import { isKind, isPath, visitParts } from '../plan/index.ts';

/** Each is compared with every known key, in one step. */
const MAX_KEYS_COMPARED = 16;

/** The keys that a query matches on, or reads from a variable of a pattern. */
function keysIn(query: Query): string[] {
  const variables = new Set<string | undefined>();
  const keys = new Set<string>();
  visitParts(query, (part) => {
    for (const element of isPath(part) ? [...part.nodes, ...part.relationships] : []) {
      variables.add(element.variable);
      if (element.properties?.kind !== 'map') continue;
      for (const { key } of element.properties.entries) keys.add(key);
    }
  });
  visitParts(query, (part) => {
    if (!isKind(part, 'property') || part.subject.kind !== 'variable') return;
    if (variables.has(part.subject.name)) keys.add(part.key);
  });
  return [...keys];
}

/**
 * Catches a misspelt property in a read, which would otherwise pass for an honest null. Asking for
 * one that nothing has yet is usual, so it counts only if it resembles a known one.
 */
export class KnownKeys {
  #unknown: string[];
  #warnings: string[] = [];
  /** How many keys were known when the warnings were worked out. */
  #knownCount = 0;

  constructor(query: Query) {
    this.#unknown = keysIn(query);
  }

  check(context: Pick<QueryContext, 'graph' | 'warn'>): void {
    if (this.#unknown.length === 0) return;
    const ofNodes = context.graph.nodes.knownKeys();
    const ofRelationships = context.graph.relationships.knownKeys();
    if (ofNodes.size + ofRelationships.size !== this.#knownCount) {
      this.#knownCount = ofNodes.size + ofRelationships.size;
      this.#compareWith(new Set([...ofNodes, ...ofRelationships]));
    }
    for (const warning of this.#warnings) context.warn(warning);
  }

  #compareWith(known: ReadonlySet<string>): void {
    this.#unknown = this.#unknown.filter((key) => !known.has(key));
    this.#warnings = this.#unknown.slice(0, MAX_KEYS_COMPARED).flatMap((key) => {
      const near = didYouMean(key, known);
      return near ? `Nothing in this graph has the property ${key}. Did you mean ${near}?` : [];
    });
  }
}
