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
  /** For a topic. A whole float stays one, whichever process logs it. */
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
  const graph = on.when === 'deleted' || on.when === 'left' ? before : after;
  if ('label' in on) {
    return nodeEvents(on.label, on.when, before, after, touched?.keys()).map((id) => ({
      parameters: (present) =>
        new Map<string, Value>([
          ['node', current(new NodeRef(graph, id), present)],
          ['id', graph.nodes.property(id, KEY.id)],
          ['before', before.nodes.exists(id) ? before.nodes.properties(id) : null],
        ]),
      record: () => mapToJs(graph.nodes.properties(id), true),
    }));
  }
  const { columns = [], added = [], removed = [] } = commit.changesOf(on.view) ?? {};
  return (on.when === 'entered' ? added : removed).map(({ values }) => {
    const rowOf = (read: (value: Value) => Value) =>
      new Map(columns.map((column, i) => [column, read(values[i])]));
    return {
      parameters(present) {
        const row = rowOf((value) => current(value, present));
        return new Map<string, Value>([['row', row], ...row]);
      },
      record: () =>
        mapToJs(
          rowOf((value) => rebind(value, () => graph)),
          true,
        ),
    };
  });
}
