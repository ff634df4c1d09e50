import { isList, NodeRef, Path } from '../../../core/index.ts';
import { scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { homeOf, propertiesOf } from '../operators/access.ts';
import { characterCount } from '../text.ts';

export function elementFunctions(): ScalarFunction[] {
  const keyed = takes.oneOf('input', ['Node', 'Relationship', 'Map']);
  return [
    scalar({
      name: 'id',
      description: 'The internal id of a node or relationship.',
      parameters: [takes.element('element')],
      returns: ['Integer'],
      body: ([element]) => element.id,
    }),
    scalar({
      name: 'elementId',
      description: 'The internal id as text that is unique among nodes and relationships.',
      parameters: [takes.element('element')],
      returns: ['String'],
      body: ([element]) => `${element instanceof NodeRef ? 'n' : 'r'}:${element.id}`,
    }),
    scalar({
      name: 'labels',
      description: 'The labels of a node.',
      parameters: [takes.node('node')],
      returns: ['List'],
      body: ([node]) => homeOf(node).tags(node.id),
    }),
    scalar({
      name: 'type',
      description: 'The type of a relationship.',
      parameters: [takes.relationship('relationship')],
      returns: ['String'],
      body: ([{ graph, id }]) => graph.names.tags.name(graph.relationships.type(id)),
    }),
    scalar({
      name: 'startNode',
      description: 'The node that a relationship leaves.',
      parameters: [takes.relationship('relationship')],
      returns: ['Node'],
      body: ([{ graph, id }]) => new NodeRef(graph, graph.relationships.start(id)),
    }),
    scalar({
      name: 'endNode',
      description: 'The node that a relationship reaches.',
      parameters: [takes.relationship('relationship')],
      returns: ['Node'],
      body: ([{ graph, id }]) => new NodeRef(graph, graph.relationships.end(id)),
    }),
    scalar({
      name: 'properties',
      description: 'The properties of a node or relationship, as a map.',
      parameters: [keyed],
      returns: ['Map'],
      body: ([input]) => propertiesOf(input),
    }),
    scalar({
      name: 'keys',
      description: 'The keys of a node, relationship or map.',
      parameters: [keyed],
      returns: ['List'],
      body: ([input]) => [...propertiesOf(input).keys()],
    }),
    scalar({
      name: 'nodes',
      description: 'The nodes of a path, in order.',
      parameters: [takes.path('path')],
      returns: ['List'],
      body: ([path]) => path.nodes,
    }),
    scalar({
      name: 'relationships',
      description: 'The relationships of a path, in order.',
      parameters: [takes.path('path')],
      returns: ['List'],
      body: ([path]) => path.relationships,
    }),
    scalar({
      name: 'length',
      description: 'The number of relationships in a path; for a list or string, its size.',
      parameters: [takes.oneOf('input', ['Path', 'List', 'String'])],
      returns: ['Integer'],
      body([input]) {
        if (input instanceof Path) return input.relationships.length;
        return isList(input) ? input.length : characterCount(String(input));
      },
    }),
  ];
}
