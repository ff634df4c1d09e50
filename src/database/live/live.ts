import { type DefinitionOf, type Graph, OrreryError } from '../../core/index.ts';
import type { RowChanges } from '../../live/index.ts';
import { bindParameters } from '../queries/execution.ts';
import type { Session } from '../queries/session.ts';
import { viewNamed } from './definitions.ts';
import {
  Deliveries,
  type SubscribeOptions,
  type Subscriber,
  type Subscription,
  type ViewHandler,
} from './deliveries.ts';
import { Triggers } from './triggers.ts';
import { holdTheSame, Views } from './views.ts';

/** A query, or a stored view by its name. */
export type LiveSource = string | { readonly view: string };

/** What follows each commit of a world: views move on, triggers fire, and then subscribers are told. */
export class Live {
  readonly views: Views;
  readonly triggers: Triggers;
  readonly #deliveries: Deliveries;
  /** The graph before the last commit that triggers have seen. */
  #answered: Graph | undefined;
  #firing = 0;

  constructor(private readonly session: Session) {
    this.#deliveries = new Deliveries(session.world.settings.warn);
    this.views = new Views(session, this.#deliveries);
    this.triggers = new Triggers(session);
  }

  subscribe(
    source: LiveSource,
    handler: ViewHandler,
    options: SubscribeOptions = {},
  ): Subscription {
    const { views } = this;
    this.session.world.checkOpen();
    if (
      typeof handler !== 'function' ||
      typeof (typeof source === 'object' ? source?.view : source) !== 'string'
    ) {
      throw new OrreryError(
        'INVALID_ARGUMENT',
        'subscribe takes a query or {view: name}, and a function',
      );
    }
    if (typeof source === 'string' && views.graph.catalog.get('view', source)) {
      throw new OrreryError('INVALID_ARGUMENT', `'${source}' is a view's name, not a query`, {
        suggestion: `Pass {view: '${source}'}.`,
      });
    }
    const feed =
      typeof source === 'string'
        ? views.adHoc(source, bindParameters(options.params), options.timeoutMs)
        : views.stored(source.view);
    const cancel = () => {
      if (!subscriber.active) return;
      subscriber.active = false;
      feed.subscribers.delete(subscriber);
      views.release(feed);
    };
    const viewName = feed.name;
    const subscriber: Subscriber = { ...options, viewName, handler, active: true, leave: cancel };
    try {
      feed.update();
    } catch (error) {
      cancel();
      throw error;
    }
    feed.add(subscriber, views.graph.seq);
    this.#deliveries.drain();
    return { viewName, columns: feed.view.query.columns, cancel, [Symbol.dispose]: cancel };
  }

  onCommit(): void {
    const { views } = this;
    const { world } = this.session;
    if (world.closed) views.close();
    else {
      const previous = views.graph;
      const changes = views.advance(world.graph.pin());
      if (world.isFollowing) this.#answered = world.state.lastBefore;
      else if (world.log.writer) this.#answer(previous, changes);
    }
    // Handlers may write, so they wait until the cascade is over.
    if (this.#firing === 0) this.#deliveries.drain();
  }

  /** Fires the triggers for the log's last record. `kept` are the changes to views since `previous`. */
  #answer(previous: Graph, kept: ReadonlyMap<string, RowChanges | undefined>): void {
    const { views, session } = this;
    const after = views.graph;
    const before = session.world.state.lastBefore;
    const triggers = after.catalog.all('trigger');
    const isNews = before !== this.#answered;
    this.#answered = before;
    this.#watch(triggers);
    if (triggers.length === 0 || !before || !isNews || holdTheSame(before, after)) return;
    const follows = previous.seq === before.seq && previous.clockUs === before.clockUs;
    const known = new Map(follows ? kept : []);
    const changesOf = (name: string) => {
      const definition = viewNamed(name, after.catalog);
      const feed = views.stored(name);
      feed.update();
      if (!known.has(name)) known.set(name, views.changesBetween(definition, before, after));
      const changes = known.get(name);
      return changes && { ...changes, columns: feed.view.query.columns };
    };
    this.#firing++;
    try {
      const touched = triggers.some(({ on }) => 'label' in on)
        ? after.changesSince(before)?.nodes
        : undefined;
      this.triggers.fire(triggers, { before, after, touched, changesOf });
    } finally {
      this.#firing--;
    }
  }

  /** Keeps the views that triggers are on, and no longer those that none is on. */
  #watch(triggers: readonly DefinitionOf<'trigger'>[]): void {
    const names = triggers.flatMap(({ on }) => ('view' in on ? on.view : []));
    for (const feed of this.views.feeds) feed.watched &&= names.includes(feed.name);
    for (const name of names) {
      try {
        const feed = this.views.stored(name);
        if (feed.watched) continue;
        feed.update();
        feed.view.table.settle();
        feed.watched = true;
      } catch {
        // The trigger meets the same error when it looks for its events, and reports it.
      }
    }
  }
}
