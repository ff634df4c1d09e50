import { type ElementKind, float, NodeRef, RelationshipRef } from '../../../core/index.ts';
import { anyWordOf, parseTextQuery, textIndex } from '../../../search/index.ts';
import { type Algorithm, procedureOf } from '../algorithms/algorithm.ts';
import type { Call } from '../algorithms/call.ts';
import { chunked, NODE_COLUMNS, nodeCells } from '../algorithms/scope.ts';
import type { Procedure } from '../procedure.ts';
import { GRAPH_RAG } from './graph-rag.ts';
import { type Hit, type Index, indexesFor, namedIndex } from './indexes.ts';
import { searchText } from './texts.ts';
import { buildVectors, searchVectors } from './vectors.ts';

const SEARCHED = ['vector', 'fulltext'] as const;

function nearest(call: Call, element: ElementKind) {
  const index = namedIndex(call, ['vector'], element);
  return searchVectors(call, index, call.required('vector'), call.options.limit ?? 10);
}

function rowsOf({ liveGraph }: Call, element: ElementKind, hits: readonly Hit[]) {
  const Ref = element === 'node' ? NodeRef : RelationshipRef;
  return chunked(hits, ({ id, score }) => [new Ref(liveGraph, id), float(score)]);
}

function* build(call: Call, index: Index) {
  if (index.method === 'vector') yield* buildVectors(call, index);
  else if (index.method === 'fulltext') yield* textIndex(call.graph.names, index).at(call.graph);
}

/** Under Neo4j's names, with its order of arguments. */
function queries(element: ElementKind, suffix: string): Algorithm[] {
  return [
    {
      namespace: 'db.index.vector',
      name: `query${suffix}`,
      description: `The ${element}s of a vector index that are most like a vector, best first.`,
      leading: ['index', 'limit', 'vector'],
      options: ['exact', 'breadth'],
      columns: [element, 'score'],
      gpu: true,
      *run(call) {
        yield* rowsOf(call, element, yield* nearest(call, element));
      },
    },
    {
      namespace: 'db.index.fulltext',
      name: `query${suffix}`,
      description: `The ${element}s of a full-text index that match a search, best first by BM25.`,
      leading: ['index', 'text'],
      options: ['skip', 'limit', 'plain'],
      columns: [element, 'score'],
      *run(call) {
        const { skip = 0, limit = Number.POSITIVE_INFINITY } = call.options;
        const index = namedIndex(call, ['fulltext'], element);
        const text = call.required('text');
        const query = call.options.plain ? anyWordOf(text) : parseTextQuery(text, index.keys);
        const hits = yield* searchText(call, index, query);
        yield* rowsOf(call, element, hits.slice(skip, skip + limit));
      },
    },
  ];
}

const SEARCHES: readonly Algorithm[] = [
  {
    name: 'vectorSearch',
    description: 'The nodes of a vector index that are most like a vector, best first.',
    leading: ['index', 'vector', 'limit'],
    options: ['exact', 'breadth'],
    columns: [...NODE_COLUMNS, 'labels', 'score'],
    gpu: true,
    *run(call) {
      yield* chunked(yield* nearest(call, 'node'), ({ id, score }) => [
        ...nodeCells(call.liveGraph, id),
        call.graph.nodes.tags(id),
        float(score),
      ]);
    },
  },
  GRAPH_RAG,
  ...queries('node', 'Nodes'),
  ...queries('relationship', 'Relationships'),
  {
    namespace: 'db',
    name: 'awaitIndex',
    description:
      'Builds an index now, instead of as it is searched. The time limit is that of the query.',
    leading: ['index', 'timeoutSeconds'],
    options: [],
    columns: [],
    run: (call) => build(call, namedIndex(call, [...SEARCHED, 'range', 'text', 'point'])),
  },
  {
    namespace: 'db',
    name: 'awaitIndexes',
    description: 'Builds every vector and full-text index now.',
    leading: ['timeoutSeconds'],
    options: [],
    columns: [],
    *run(call) {
      for (const index of indexesFor(call, SEARCHED)) yield* build(call, index);
    },
  },
];

export const SEARCH_PROCEDURES: readonly Procedure[] = SEARCHES.map(procedureOf);
