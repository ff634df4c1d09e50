import {
  type Backend,
  type Matrix,
  type Selection,
  type Subgraph,
  subgraphOf,
  type Task,
} from '../../../algebra/index.ts';
import { type Graph, NodeRef, OrreryError } from '../../../core/index.ts';
import { didYouMean } from '../../parse/index.ts';
import type { ProcedureContext } from '../procedure.ts';
import { onBackend } from './backend.ts';
import type { NodeName, OptionName, Options } from './options.ts';
import { Scope } from './scope.ts';

const WEIGHT_RULES = {
  'not negative': { demand: 'weights must not be negative', holds: (each: number) => each >= 0 },
  positive: { demand: 'weights must be above 0', holds: (each: number) => each > 0 },
  confidence: {
    demand: 'confidences must lie from 0 to 1',
    holds: (each: number) => each >= 0 && each <= 1,
  },
};

/** One call of an algorithm: its options, and the graph that they choose. */
export class Call {
  /** Pinned, since others may write while the algorithm pauses. */
  readonly graph: Graph;

  constructor(
    readonly name: string,
    readonly options: Options,
    readonly context: ProcedureContext,
    /** What the nodes in its rows belong to, so that they show what the query writes later. */
    readonly liveGraph: Graph,
  ) {
    this.graph = liveGraph.pin();
  }

  static *start(name: string, options: Options, context: ProcedureContext): Task<Call> {
    const { asOfSeq: seq, asOfTime } = options;
    const timeUs = asOfTime === undefined ? undefined : Math.round(asOfTime * 1000);
    const present = seq === undefined && timeUs === undefined;
    const graph = present ? context.graph : yield* context.at({ seq, timeUs });
    return new Call(name, options, context, graph);
  }

  refuse(field: OptionName, message: string, suggestion?: string): OrreryError {
    return new OrreryError('INVALID_ARGUMENT', `${this.name}: ${message}`, { field, suggestion });
  }

  required<Name extends OptionName>(name: Name): NonNullable<Options[Name]> {
    const value = this.options[name];
    if (value === undefined) throw this.refuse(name, `${name} must be given`);
    return value;
  }

  /** Warns of, or refuses, labels and types that the graph has never had. */
  checkNames(): void {
    const { labels, types } = this.options;
    if (labels) this.#checkNames('labels', labels, this.graph.nodes.knownTags());
    if (types) this.#checkNames('types', types, this.graph.relationships.knownTags());
  }

  /** The part of the graph that the options choose, with `fixed` overruling them. */
  *select(fixed: Selection = {}): Task<Scope> {
    const { labels, types, weight, defaultWeight, minConfidence } = this.options;
    this.checkNames();
    const selection = { labels, types, weight, defaultWeight, minConfidence, ...fixed };
    const subgraph = yield* subgraphOf(this.graph, selection);
    if (weight !== undefined) this.#checkWeight(weight, subgraph);
    return new Scope(this.liveGraph, subgraph);
  }

  *compute<Result>(steps: number, program: (backend: Backend) => Task<Result>): Task<Result> {
    const choice = this.options.backend ?? 'auto';
    return yield* onBackend(this.context, { choice, steps, program });
  }

  /** The index of the node that an option names. */
  locate(scope: Scope, field: 'source' | 'target' | 'sources', name: NodeName): number {
    const found =
      typeof name === 'string'
        ? scope.named(name)
        : [scope.subgraph.nodes.indexOf(name instanceof NodeRef ? name.id : name)];
    if (found.length === 1 && found[0] >= 0) return found[0];
    const shown = typeof name === 'string' ? `'${name}'` : name instanceof NodeRef ? name.id : name;
    if (found.length > 1) {
      const suggestion = 'MATCH the node, and pass it instead.';
      throw this.refuse(field, `${found.length} nodes are called ${shown}`, suggestion);
    }
    const message = `${this.name}: node ${shown} is not in the selected graph`;
    throw new OrreryError('ENTITY_NOT_FOUND', message, { field });
  }

  /** Refuses weights that the algorithm has no right answer for. */
  weights({ subgraph: { edges, relationshipIds } }: Scope, rule: keyof typeof WEIGHT_RULES): void {
    const { demand, holds } = WEIGHT_RULES[rule];
    const wrong = edges.cached(extremes).find((weight) => !holds(weight));
    if (wrong === undefined) return;
    const id = relationshipIds[edges.values?.indexOf(wrong) ?? 0];
    throw this.refuse('weight', `${demand}, but relationship ${id} has ${wrong}`);
  }

  #checkNames(field: 'labels' | 'types', names: string[], known: readonly string[]): void {
    for (const name of names.filter((each) => !known.includes(each))) {
      const kind = field === 'labels' ? 'label' : 'relationship type';
      const message = `${this.name}: the graph has never had the ${kind} '${name}'`;
      const meant = didYouMean(name, known);
      const suggestion = meant && `Did you mean ${meant}?`;
      if (field === 'labels' && this.context.strictLabels && known.length > 0) {
        throw new OrreryError('UNKNOWN_LABEL', message, { field, suggestion });
      }
      this.context.warn(suggestion ? `${message}. ${suggestion}` : message);
    }
  }

  /** A misspelt weight would otherwise pass for a graph whose weights are all 1. */
  #checkWeight(weight: string, { relationshipIds }: Subgraph): void {
    const { relationships, names } = this.graph;
    const key = names.keys.find(weight);
    const has = (id: number) => key !== undefined && relationships.property(id, key) !== null;
    if (relationshipIds.length === 0 || relationshipIds.some(has)) return;
    this.context.warn(`${this.name}: no selected relationship has the property '${weight}'`);
  }
}

function extremes({ values }: Matrix): number[] {
  return [Math.min, Math.max].map((pick) => values?.reduce((a, b) => pick(a, b), 1) ?? 1);
}
