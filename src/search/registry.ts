/** The indexes in memory. None is stored: each is read from the graph when it is first searched. */
import { ANY_TAG, type DefinitionOf, type Graph, type Names } from '../core/index.ts';
import { type Contents, elementsIn, Mirror } from './mirror.ts';
import { vectorSettings } from './settings.ts';
import { SpatialIndex } from './spatial/spatial-index.ts';
import { TextIndex } from './text/text-index.ts';
import { VectorIndex } from './vector/vector-index.ts';

type Index = DefinitionOf<'index'>;

/** For each database; the least recently used makes way. */
const MAX_SPATIAL_INDEXES = 16;

/** By the definition itself, so that an index goes when no catalog in memory holds it. */
const declared = new WeakMap<Index, Mirror<Contents>>();
const everyText = new WeakMap<Names, Mirror<TextIndex>>();
const spatial = new WeakMap<Names, Map<string, SpatialIndex>>();

function mirrorOf<Held extends Contents>(names: Names, index: Index, create: () => Held) {
  const mirror =
    declared.get(index) ?? new Mirror(create(), index.element, names.tags.intern(index.tag));
  declared.set(index, mirror);
  return mirror as Mirror<Held>;
}

function readerOf(names: Names, { element, keys }: Index) {
  const ids = keys.map((key) => names.keys.intern(key));
  return (graph: Graph, id: number) =>
    ids.map((key) => elementsIn(graph, element).property(id, key));
}

export function vectorIndex(names: Names, index: Index): Mirror<VectorIndex> {
  return mirrorOf(names, index, () => {
    const read = readerOf(names, index);
    return new VectorIndex(vectorSettings(index), (graph, id) => read(graph, id)[0]);
  });
}

export function textIndex(names: Names, index: Index): Mirror<TextIndex> {
  return mirrorOf(names, index, () => new TextIndex(readerOf(names, index)));
}

/** Over the labels and the users' properties of every node. */
export function indexOfAllText(names: Names): Mirror<TextIndex> {
  const read = ({ nodes }: Graph, id: number) => [
    nodes.tags(id),
    ...[...nodes.storedProperties(id)].flatMap(([key, value]) => (key[0] === '_' ? [] : [value])),
  ];
  const mirror = everyText.get(names) ?? new Mirror(new TextIndex(read), 'node', ANY_TAG);
  everyText.set(names, mirror);
  return mirror;
}

/** Ways to locate a node that have the same signature must give the same positions. */
export function spatialIndex(names: Names, tag: number, signature: string) {
  const indexes = spatial.get(names) ?? new Map<string, SpatialIndex>();
  spatial.set(names, indexes);
  const key = `${tag} ${signature}`;
  const index = indexes.get(key) ?? new SpatialIndex(tag);
  indexes.delete(key);
  indexes.set(key, index);
  if (indexes.size > MAX_SPATIAL_INDEXES) indexes.delete([...indexes.keys()][0]);
  return index;
}
