import {
  type Catalog,
  type DefinitionOf,
  formatValue,
  type Graph,
  OrreryError,
  type ValueMap,
} from '../../core/index.ts';
import {
  type ContextFor,
  freshRows,
  type LiveQuery,
  type RowChanges,
  ViewSet,
  viewFailed,
} from '../../live/index.ts';
import { KnownKeys, KnownTags, type ViewRows } from '../../query/index.ts';
import { Execution } from '../queries/execution.ts';
import type { Session } from '../queries/session.ts';
import { liveQueryOf, maxStateBytesOf, viewNamed } from './definitions.ts';
import type { Deliveries } from './deliveries.ts';
import { Feed } from './feed.ts';

/** Whether nothing was written, and no time passed, between two graphs. */
export function holdTheSame(a: Graph, b: Graph): boolean {
  if (a.seq !== b.seq || a.clockUs !== b.clockUs || a.catalog !== b.catalog) return false;
  const changes = a.changesSince(b);
  return changes?.nodes.size === 0 && changes.relationships.size === 0;
}

/** The views of one world that somebody has asked for, as of its last commit. No other is computed. */
export class Views {
  readonly #set: ViewSet;
  readonly #stored = new Map<string, Feed>();
  /** By query and parameters, so that subscribers to the same thing share it. */
  readonly #adHoc = new Map<string, Feed>();
  #adHocCount = 0;

  constructor(
    private readonly session: Session,
    private readonly deliveries: Deliveries,
  ) {
    const { world } = session;
    this.#set = this.#setAt(world.transaction?.before ?? world.graph.pin());
  }

  get graph(): Graph {
    return this.#set.graph;
  }

  get feeds(): Feed[] {
    return [...this.#stored.values(), ...this.#adHoc.values()];
  }

  readonly contextFor: ContextFor = ({ statement, parameters, timeoutMs }, graph) => {
    const script = { writes: false, statements: [statement] };
    const context = new Execution(this.session, script, parameters, graph, undefined);
    context.with({ strictLabels: false, timeoutMs: Math.min(timeoutMs, context.limits.timeoutMs) });
    context.ofView = true;
    return context;
  };

  /** From now on it is kept, until it is dropped. */
  stored(name: string): Feed {
    let feed = this.#stored.get(name);
    if (feed === undefined) {
      const definition = viewNamed(name, this.graph.catalog);
      const query = liveQueryOf(this.session.engine, definition.query);
      feed = new Feed(
        name,
        this.#set.open(query, maxStateBytesOf(definition)),
        definition,
        this.deliveries,
      );
      this.#stored.set(name, feed);
    }
    return feed;
  }

  adHoc(text: string, parameters: ValueMap, timeoutMs = Number.POSITIVE_INFINITY): Feed {
    const key = formatValue([text, parameters, String(timeoutMs)]);
    let feed = this.#adHoc.get(key);
    if (feed === undefined) {
      const query = liveQueryOf(this.session.engine, text, parameters);
      query.timeoutMs = timeoutMs;
      this.#warnOfSlips(query);
      const view = this.#set.open(query);
      feed = new Feed(`__live_${++this.#adHocCount}`, view, undefined, this.deliveries);
      this.#adHoc.set(key, feed);
    }
    return feed;
  }

  /** Lets go of a query that nobody subscribes to any more. */
  release(feed: Feed): void {
    if (feed.definition || feed.subscribers.size > 0) return;
    for (const [key, each] of this.#adHoc) if (each === feed) this.#adHoc.delete(key);
    this.#set.close(feed.view);
  }

  /** Moves to the graph of a commit, posts the deltas, and returns those that triggers watch, by view. */
  advance(graph: Graph): Map<string, RowChanges | undefined> {
    if (graph.catalog !== this.graph.catalog) this.#retire(graph.catalog);
    this.#set.advance(graph);
    const watched = new Map<string, RowChanges | undefined>();
    for (const feed of this.feeds.sort((a, b) => b.priority - a.priority)) {
      const changes = feed.publish(graph.seq);
      if (feed.watched) watched.set(feed.name, changes);
    }
    return watched;
  }

  /** The kept rows serve a reader of the last commit. For the past, or within a transaction, the query runs. */
  rows(name: string, graph: Graph): ViewRows {
    const { world, engine } = this.session;
    const isCommitted = graph === world.graph && !world.transaction?.effects.length;
    if (isCommitted || holdTheSame(graph, this.graph)) {
      const feed = this.stored(name);
      feed.update();
      return { columns: feed.view.query.columns, rows: feed.view.valuesFor(graph) };
    }
    // A view that did not exist then is asked of that graph as it is defined now.
    const definition = graph.catalog.get('view', name) ?? viewNamed(name, world.graph.catalog);
    const query = liveQueryOf(engine, definition.query);
    return { columns: query.columns, rows: freshRows(query, this.contextFor(query, graph)) };
  }

  /** What a commit did to a view that was not being kept at the time. */
  changesBetween(
    definition: DefinitionOf<'view'>,
    before: Graph,
    after: Graph,
  ): RowChanges | undefined {
    const set = this.#setAt(before);
    const view = set.open(
      liveQueryOf(this.session.engine, definition.query),
      maxStateBytesOf(definition),
    );
    const earlier = view.update();
    view.table.settle();
    set.advance(after);
    const error = view.update() ?? earlier;
    if (error) throw viewFailed(definition.name, error);
    return view.table.settle();
  }

  close(): void {
    for (const feed of this.feeds) {
      feed.end(undefined);
      this.#set.close(feed.view);
    }
    this.#stored.clear();
    this.#adHoc.clear();
  }

  /** Subscribing ahead of the data is usual, so an unknown label counts only if it resembles a known one. */
  #warnOfSlips({ syntax, statement }: LiveQuery): void {
    const { graph } = this;
    const { warn } = this.session.world.settings;
    new KnownTags(syntax, statement.environment.source).check({
      graph,
      strictLabels: false,
      warn: (text) => text.includes('Did you mean') && warn(text),
    });
    new KnownKeys(syntax).check({ graph, warn });
  }

  #setAt(graph: Graph): ViewSet {
    return new ViewSet(graph, this.contextFor, this.session.world.settings.wholeFloats);
  }

  #retire(catalog: Catalog): void {
    for (const [name, feed] of this.#stored) {
      const definition = catalog.get('view', name);
      if (JSON.stringify(definition) === JSON.stringify(feed.definition)) continue;
      const message = `The view '${name}' was ${definition ? 'replaced' : 'dropped'}`;
      feed.end(new OrreryError('VIEW_NOT_FOUND', message, { field: name }));
      this.#set.close(feed.view);
      this.#stored.delete(name);
    }
  }
}
