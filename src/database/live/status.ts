/** What `db.views()` and `db.triggers()` say. */
import { type DefinitionOf, fromJs, type Graph, type Value } from '../../core/index.ts';
import type { Procedure } from '../../query/index.ts';
import type { Session } from '../queries/session.ts';
import type { Feed } from './feed.ts';
import { MAX_CASCADE_DEPTH } from './triggers.ts';

export interface ViewStatus {
  readonly name: string;
  readonly query: string;
  /** False for a query that was only subscribed to. */
  readonly stored: boolean;
  readonly mode: 'incremental' | 'rerun';
  readonly status: 'live' | 'failed';
  readonly error: string | null;
  readonly rowCount: number | null;
  /** An estimate. */
  readonly stateBytes: number;
  /** The rows made, evaluated or examined so far by this process. Null unless incremental. */
  readonly work: number | null;
  readonly subscribers: number;
}

const VIEW_COLUMNS = [
  'name',
  'query',
  'stored',
  'mode',
  'status',
  'error',
  'rowCount',
  'stateBytes',
  'work',
  'subscribers',
] as const;

function statusOf({ name, view, definition, subscribers }: Feed): ViewStatus {
  const error = view.update();
  const { statement, rerunReason } = view.query;
  return {
    name,
    query: statement.text,
    stored: definition !== undefined,
    mode: rerunReason ? 'rerun' : 'incremental',
    status: error ? 'failed' : 'live',
    error: error?.message ?? null,
    rowCount: error ? null : view.table.size,
    stateBytes: view.stateBytes,
    work: rerunReason ? null : view.work,
    subscribers: subscribers.size,
  };
}

/** As of the last commit. It starts every stored view. */
export function viewStatuses(session: Session): ViewStatus[] {
  session.world.checkOpen();
  const { views } = session.live;
  for (const { name } of views.graph.catalog.all('view')) views.stored(name);
  return views.feeds.map(statusOf).sort((a, b) => (a.name < b.name ? -1 : 1));
}

function triggerRows(session: Session, { catalog }: Graph): Value[][] {
  const runsThem = session.world.log.writer !== undefined && !session.world.isFollowing;
  const row = (trigger: DefinitionOf<'trigger'>) => {
    const { name, on, action } = trigger;
    const counts = session.live.triggers.countsOf(trigger);
    // Zeros would be misleading where it is another process that runs them.
    const isKnown = runsThem || counts.fired + counts.failed > 0;
    const { fired = null, failed = null, error = null } = isKnown ? counts : {};
    const subject = 'label' in on ? `:${on.label}` : `VIEW ${on.view}`;
    const does = 'query' in action ? `RUN { ${action.query} }` : `PUBLISH TO ${action.topic}`;
    return [name, subject, on.when.toUpperCase(), does, MAX_CASCADE_DEPTH, fired, failed, error];
  };
  return catalog.all('trigger').map(row);
}

export function liveProcedures(session: Session): Procedure[] {
  return [
    {
      name: 'db.views',
      description:
        'The live views and subscribed queries: how each is kept, its size, and why it has failed.',
      arguments: [],
      columns: VIEW_COLUMNS,
      run: () => [
        viewStatuses(session).map((view) => VIEW_COLUMNS.map((column) => fromJs(view[column]))),
      ],
    },
    {
      name: 'db.triggers',
      description:
        'The triggers in the order that they run, and how they have fared if this process runs them.',
      arguments: [],
      columns: ['name', 'on', 'when', 'action', 'maxCascadeDepth', 'fired', 'failed', 'error'],
      run: (_, { graph }) => [triggerRows(session, graph)],
    },
  ];
}
