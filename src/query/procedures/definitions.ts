import { type DefinitionOf, float, fromJs } from '../../core/index.ts';
import type { Procedure } from './procedure.ts';

/** As Neo4j names them. */
const CONSTRAINT_TYPES = {
  node: { unique: 'UNIQUENESS', key: 'NODE_KEY', exists: 'NODE_PROPERTY_EXISTENCE' },
  relationship: {
    unique: 'RELATIONSHIP_UNIQUENESS',
    key: 'RELATIONSHIP_KEY',
    exists: 'RELATIONSHIP_PROPERTY_EXISTENCE',
  },
};

const COVERAGE_COLUMNS = ['entityType', 'labelsOrTypes', 'properties'];

function coverage({ element, tag, keys }: DefinitionOf<'index' | 'constraint'>) {
  return [element.toUpperCase(), [tag], keys];
}

export function byName<T extends { readonly name: string }>(items: Iterable<T>): T[] {
  return [...items].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** What has been declared. */
export const DEFINITION_PROCEDURES: readonly Procedure[] = [
  {
    name: 'db.indexes',
    description: 'The declared indexes. Keys that index themselves are not listed.',
    arguments: [],
    columns: ['name', 'state', 'type', ...COVERAGE_COLUMNS, 'options'],
    run: (_, { graph }) => [
      byName(graph.catalog.all('index')).map((index) => [
        index.name,
        'ONLINE',
        index.method.toUpperCase(),
        ...coverage(index),
        fromJs(index.options ?? {}),
      ]),
    ],
  },
  {
    name: 'db.constraints',
    description: 'The constraints.',
    arguments: [],
    columns: ['name', 'type', ...COVERAGE_COLUMNS],
    run: (_, { graph }) => [
      byName(graph.catalog.all('constraint')).map((constraint) => [
        constraint.name,
        CONSTRAINT_TYPES[constraint.element][constraint.rule],
        ...coverage(constraint),
      ]),
    ],
  },
  {
    name: 'db.decayPolicies',
    description: 'The decay policies, and the labels and types that follow each.',
    arguments: [],
    columns: ['name', 'halfLifeMs', 'floor', 'expireAfterMs', 'labels', 'types'],
    run: (_, { graph: { catalog } }) => [
      byName(catalog.all('decayPolicy')).map(({ name, halfLifeMs, floor, expireAfterMs }) => [
        name,
        halfLifeMs ?? null,
        float(floor ?? 0),
        expireAfterMs ?? null,
        ...(['label', 'type'] as const).map((kind) =>
          byName(catalog.all(kind))
            .filter(({ decayPolicy }) => decayPolicy === name)
            .map((each) => each.name),
        ),
      ]),
    ],
  },
];
