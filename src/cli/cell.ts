import {
  formatName,
  formatValue,
  fromJs,
  type JsNode,
  type JsPath,
  type JsRelationship,
  stringifyJson,
  WholeFloat,
} from '../core/index.ts';

export function isNumber(cell: unknown): boolean {
  return typeof cell === 'number' || typeof cell === 'bigint' || cell instanceof WholeFloat;
}

/** A cell as text: a string as it is, a date in ISO form, and anything with parts as JSON. */
export function cellText(cell: unknown): string {
  if (typeof cell !== 'object' || cell === null) return String(cell ?? null);
  const json = stringifyJson(cell);
  return json.startsWith('"') ? JSON.parse(json) : json;
}

/** What goes between the brackets of a node or relationship in Cypher. */
export function elementText(tags: readonly string[], properties: object): string {
  const map = Object.keys(properties).length > 0 ? ` ${formatValue(fromJs(properties))}` : '';
  return tags.map((tag) => `:${formatName(tag)}`).join('') + map;
}

/** Cells are plain objects, so an element is known by its shape. A map of that shape is drawn too. */
function isNode(cell: unknown): cell is JsNode {
  const { labels, properties } = Object(cell);
  return hasKeys(cell, 'id,labels,properties') && isNames(labels) && properties instanceof Object;
}

function isRelationship(cell: unknown): cell is JsRelationship {
  const { type, properties } = Object(cell);
  return (
    hasKeys(cell, 'id,type,start,end,properties') && isNames([type]) && properties instanceof Object
  );
}

function isPath(cell: unknown): cell is JsPath {
  const { nodes, relationships } = Object(cell);
  return (
    hasKeys(cell, 'nodes,relationships') &&
    Array.isArray(nodes) &&
    Array.isArray(relationships) &&
    nodes.length === relationships.length + 1 &&
    nodes.every(isNode) &&
    relationships.every(isRelationship)
  );
}

const hasKeys = (cell: unknown, keys: string) => Object.keys(Object(cell)).join() === keys;
const isNames = (list: unknown) =>
  Array.isArray(list) && list.every((name) => typeof name === 'string');

/** A node, relationship or path as a Cypher pattern, for people to read. */
export function drawn(cell: unknown): string | undefined {
  if (typeof cell !== 'object' || Array.isArray(cell)) return undefined;
  if (isNode(cell)) return `(${elementText(cell.labels, cell.properties).trim()})`;
  if (isRelationship(cell)) return `[${elementText([cell.type], cell.properties)}]`;
  if (!isPath(cell)) return undefined;
  const steps = cell.relationships.map((edge, index) => {
    const forward = edge.start === cell.nodes[index].id;
    return (forward ? `-${drawn(edge)}->` : `<-${drawn(edge)}-`) + drawn(cell.nodes[index + 1]);
  });
  return drawn(cell.nodes[0]) + steps.join('');
}
