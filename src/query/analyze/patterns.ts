import {
  labelNames,
  type NodePattern,
  type PathPattern,
  quoted,
  type RelationshipPattern,
} from '../parse/index.ts';
import type { Context } from './context.ts';
import { analyzeExpression, analyzeWhere, type Site } from './expressions.ts';
import { canBe, describe, itemOf, listOf, type StaticType, typeOf } from './types.ts';

type Verb = 'MATCH' | 'CREATE' | 'MERGE';

const NODE = typeOf('Node');
const RELATIONSHIP = typeOf('Relationship');

/** Declares the element's variable, or checks that what it already holds could be this element. */
function bind(element: NodePattern, type: StaticType, { context, scope }: Site): void {
  const { variable } = element;
  if (variable === undefined) return;
  const held = scope.lookup(variable);
  if (!held) context.declare(element, variable, type, scope);
  else if (!canBe(held, type.names) || !canBe(itemOf(held), itemOf(type).names)) {
    const wanted = type.item ? 'list of relationships' : describe(type.names).toLowerCase();
    const message = `Variable ${quoted(variable)} is of type ${describe(held.names)}, not a ${wanted}`;
    context.fail(element, 'VariableTypeConflict', message, 'Choose another name.');
  }
}

function bindPath(pattern: PathPattern, { context, scope }: Site): void {
  const { variable } = pattern;
  if (variable !== undefined) context.declare(pattern, variable, typeOf('Path'), scope);
}

function analyzeElement<Element extends NodePattern>(element: Element, verb: Verb, site: Site) {
  const { context, scope } = site;
  const { properties: given } = element;
  if (given?.kind === 'parameter' && verb !== 'CREATE') {
    const message = `A parameter cannot stand for all the properties in ${verb}`;
    const suggestion = `Name each property, as in {id: $${given.name}.id}.`;
    context.fail(given, 'InvalidParameterUse', message, suggestion);
  }
  if (element.where && verb !== 'MATCH') {
    context.fail(element.where, 'UnexpectedSyntax', `A pattern in ${verb} cannot have WHERE`);
  }
  const properties = given && analyzeExpression(given, { context, scope }).expression;
  return { ...element, properties, where: analyzeWhere(element.where, site) } as Element;
}

function checkMatched(
  relationship: RelationshipPattern,
  path: PathPattern,
  context: Context,
): void {
  const { labels, length, where } = relationship;
  if ((labelNames(labels)?.length ?? 0) > 1) {
    const suggestion = 'Write :A|B for either type.';
    context.fail(
      relationship,
      'InvalidRelationshipPattern',
      'A relationship has one type',
      suggestion,
    );
  }
  if (length && where) {
    const message = 'A relationship of variable length cannot have WHERE';
    const suggestion = 'Name it r, and follow the pattern with WHERE all(x IN r WHERE …).';
    context.fail(where, 'InvalidRelationshipPattern', message, suggestion);
  }
  if (path.shortest && length && length.min > 1) {
    const message = "A shortest path's least length must be 0 or 1";
    context.fail(relationship, 'InvalidRelationshipPattern', message);
  }
}

/** Binds the variables of all the patterns first, since a condition in one may read any of them. */
export function analyzeMatchPatterns(patterns: readonly PathPattern[], site: Site): PathPattern[] {
  const { context } = site;
  const used = new Set<string>();
  context.graphReads++;
  for (const pattern of patterns) {
    context.addSteps(pattern, pattern.nodes.length);
    bind(pattern.nodes[0], NODE, site);
    pattern.relationships.forEach((relationship, index) => {
      const { variable, length } = relationship;
      bind(relationship, length ? listOf(RELATIONSHIP) : RELATIONSHIP, site);
      if (variable !== undefined && used.has(variable)) {
        const message = `One pattern cannot use relationship ${quoted(variable)} twice`;
        context.fail(relationship, 'RelationshipUniquenessViolation', message);
      }
      if (variable !== undefined) used.add(variable);
      checkMatched(relationship, pattern, context);
      bind(pattern.nodes[index + 1], NODE, site);
    });
    bindPath(pattern, site);
  }
  return patterns.map((pattern) => ({
    ...pattern,
    nodes: pattern.nodes.map((node) => analyzeElement(node, 'MATCH', site)),
    relationships: pattern.relationships.map((each) => analyzeElement(each, 'MATCH', site)),
  }));
}

function analyzeNewNode(node: NodePattern, isAlone: boolean, verb: Verb, site: Site): NodePattern {
  const { context, scope } = site;
  const { variable, labels, properties } = node;
  if (variable !== undefined && scope.has(variable) && (isAlone || labels || properties)) {
    const suggestion = 'Use SET to change a node that is bound, or choose another name.';
    context.refuseBound(node, variable, suggestion);
  }
  if (labels && !labelNames(labels)) {
    context.fail(labels, 'UnexpectedSyntax', `${verb} takes plain labels, as in (n:A:B)`);
  }
  const analyzed = analyzeElement(node, verb, site);
  bind(node, NODE, site);
  return analyzed;
}

function analyzeNewRelationship(relationship: RelationshipPattern, verb: Verb, site: Site) {
  const { context, scope } = site;
  const { variable, labels, length, direction } = relationship;
  const refuse = (detail: string, need: string) =>
    context.fail(
      relationship,
      detail,
      `A relationship in ${verb} needs ${need}, as in -[:KNOWS]->`,
    );
  if (variable !== undefined && scope.has(variable)) context.refuseBound(relationship, variable);
  if (length) refuse('CreatingVarLength', 'a length of one');
  if (labels?.kind !== 'name') refuse('NoSingleRelationshipType', 'exactly one type');
  if (direction === 'both' && verb === 'CREATE') {
    refuse('RequiresDirectedRelationship', 'one direction');
  }
  const analyzed = analyzeElement(relationship, verb, site);
  bind(relationship, RELATIONSHIP, site);
  return analyzed;
}

/** Properties may read what is made before them: nodes in order, each relationship after its ends. */
export function analyzeNewPattern(pattern: PathPattern, verb: Verb, site: Site): PathPattern {
  if (pattern.shortest) {
    site.context.fail(pattern, 'UnexpectedSyntax', `${verb} cannot take a shortest path`);
  }
  const nodes = [analyzeNewNode(pattern.nodes[0], pattern.nodes.length === 1, verb, site)];
  const relationships = pattern.relationships.map((relationship, index) => {
    nodes.push(analyzeNewNode(pattern.nodes[index + 1], false, verb, site));
    return analyzeNewRelationship(relationship, verb, site);
  });
  bindPath(pattern, site);
  return { ...pattern, nodes, relationships };
}
