import { ANY_TAG, type Elements, type Graph, OBSERVATION_CLASSES } from '../../core/index.ts';
import type { Row, Step } from '../context.ts';
import type { Procedure } from './procedure.ts';

const ELEMENTS_PER_SLICE = 512;

function* visitAll(elements: Elements, visit: (id: number) => void): Generator<Step> {
  let visited = 0;
  for (const id of elements.scan(ANY_TAG)) {
    visit(id);
    if (++visited % ELEMENTS_PER_SLICE === 0) yield [];
  }
}

interface TagSummary {
  count: number;
  readonly keys: Set<string>;
}

/** In name order, with nodes that have no label last, under null. */
function* summarize(elements: Elements): Generator<Step, [string | null, TagSummary][]> {
  const summaries = new Map<string | null, TagSummary>();
  yield* visitAll(elements, (id) => {
    const tags = elements.tags(id);
    const properties = elements.storedProperties(id);
    for (const tag of tags.length > 0 ? tags : [null]) {
      const summary = summaries.get(tag) ?? { count: 0, keys: new Set() };
      summaries.set(tag, summary);
      summary.count++;
      for (const key of properties.keys()) summary.keys.add(key);
    }
  });
  return [...summaries].sort(([a], [b]) => (b === null || (a !== null && a < b) ? -1 : 1));
}

function tagsInUse({ names }: Graph, elements: Elements): Row[] {
  const inUse = elements.knownTags().filter((name) => elements.count(names.tags.intern(name)) > 0);
  return inUse.sort().map((name) => [name]);
}

function types(name: string, column: string): Procedure {
  return {
    name,
    description: 'The relationship types in use.',
    arguments: [],
    columns: [column],
    run: (_, { graph }) => [tagsInUse(graph, graph.relationships)],
  };
}

function keys(name: string, column: string): Procedure {
  return {
    name,
    description: 'The property keys in use.',
    arguments: [],
    columns: [column],
    *run(_, { graph }) {
      const found = new Set<string>();
      for (const elements of [graph.nodes, graph.relationships]) {
        yield* visitAll(elements, (id) => {
          for (const key of elements.storedProperties(id).keys()) found.add(key);
        });
      }
      yield [...found].sort().map((key) => [key]);
    },
  };
}

/** What the graph holds. */
export const CONTENT_PROCEDURES: readonly Procedure[] = [
  {
    name: 'db.schema',
    description: 'Every label, relationship type, index and constraint, with its property keys.',
    arguments: [],
    columns: ['kind', 'label', 'properties', 'count', 'name'],
    *run(_, { graph }) {
      const tables = { label: graph.nodes, type: graph.relationships };
      for (const [kind, elements] of Object.entries(tables)) {
        const summaries = yield* summarize(elements);
        yield summaries.map(([tag, { keys, count }]) => [kind, tag, [...keys].sort(), count, tag]);
      }
      const declared = [...graph.catalog.all('index'), ...graph.catalog.all('constraint')];
      yield declared.map(({ kind, tag, keys, name }) => [kind, tag, keys, null, name]);
    },
  },
  {
    name: 'db.labels',
    description: 'The labels in use.',
    arguments: [],
    columns: ['label'],
    run: (_, { graph }) => [tagsInUse(graph, graph.nodes)],
  },
  types('db.types', 'type'),
  types('db.relationshipTypes', 'relationshipType'),
  keys('db.keys', 'key'),
  keys('db.propertyKeys', 'propertyKey'),
  {
    name: 'db.observationClasses',
    description: 'How many nodes are observed, inferred and predicted.',
    arguments: [],
    columns: ['class', 'count'],
    *run(_, { graph: { nodes, names } }) {
      const key = names.keys.intern('_observation_class');
      const counts = new Map<string, number>(OBSERVATION_CLASSES.map((name) => [name, 0]));
      yield* visitAll(nodes, (id) => {
        const name = nodes.property(id, key);
        if (typeof name === 'string') counts.set(name, (counts.get(name) ?? 0) + 1);
      });
      yield [...counts];
    },
  },
];
