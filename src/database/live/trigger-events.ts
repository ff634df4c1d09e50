import {
  type DefinitionOf,
  elementsOf,
  type Graph,
  type JsMap,
  mapToJs,
  NodeRef,
  type Value,
  type ValueMap,
} from '../../core/index.ts';
import { nodeEvents, type RowChanges, rebind } from '../../live/index.ts';
import { KEY } from '../../store/index.ts';

/** One commit, as triggers see it. */
export interface Commit {
  readonly before: Graph;
  readonly after: Graph;
  /** The nodes written; undefined if memory no longer knows. */
  readonly touched: ReadonlyMap<number, unknown> | undefined;
  changesOf(view: string): (RowChanges & { readonly columns: readonly string[] }) | undefined;
}

export interface TriggerEvent {
  /** For a query that reads the present. */
  parameters(present: Graph): ValueMap;
  /** For a topic. */
  record(): JsMap;
}

/** What is gone is read as it last was. */
export function eventsOf({ on }: DefinitionOf<'trigger'>, commit: Commit): TriggerEvent[] {
  const { before, after, touched } = commit;
  const current = (value: Value, present: Graph) =>
    rebind(value, (element) => {
      const kind = element instanceof NodeRef ? 'node' : 'relationship';
      return [present, after].find((graph) => elementsOf(graph, kind).exists(element.id)) ?? before;
    });
  if ('label' in on) {
    const graph = on.when === 'deleted' ? before : after;
    return nodeEvents(on.label, on.when, before, after, touched?.keys()).map((id) => ({
      parameters: (present) =>
        new Map<string, Value>([
          ['node', current(new NodeRef(graph, id), present)],
          ['id', graph.nodes.property(id, KEY.id)],
          ['before', before.nodes.exists(id) ? before.nodes.properties(id) : null],
        ]),
      record: () => mapToJs(graph.nodes.properties(id)),
    }));
  }
  const { columns = [], added = [], removed = [] } = commit.changesOf(on.view) ?? {};
  return (on.when === 'entered' ? added : removed).map(({ values, record }) => ({
    parameters(present) {
      const row = new Map(columns.map((column, i) => [column, current(values[i], present)]));
      return new Map<string, Value>([['row', row], ...row]);
    },
    record: () => record,
  }));
}
