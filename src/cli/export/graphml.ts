import type { GraphExport } from '../../database/index.ts';
import { cellText, isNumber } from '../cell.ts';
import { printable } from '../terminal.ts';
import { type Element, keysOf, propertyOf } from './properties.ts';

/** XML 1.0 cannot hold control codes or lone surrogates at all, so they are spelled out or replaced. */
function xml(text: string): string {
  const escaped = text.replace(/[<>&"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
  return printable(escaped).replace(/[\ufffe\uffff\p{Cs}]/gu, '\ufffd');
}

/** The narrowest GraphML type that holds every value of a key. */
function typeOf(elements: readonly Element[], key: string): string {
  const values = elements.map((each) => propertyOf(each, key)).filter((value) => value !== null);
  const isLong = (value: unknown) => typeof value === 'bigint' || Number.isSafeInteger(value);
  if (values.every(isLong)) return 'long';
  if (values.every(isNumber)) return 'double';
  return values.every((value) => typeof value === 'boolean') ? 'boolean' : 'string';
}

/** Declares the keys of nodes or of edges, and writes an element's data under them. */
function attributes(domain: 'node' | 'edge', tagName: string, elements: readonly Element[]) {
  const keys = keysOf(elements);
  const declare = (id: string, name: string, type: string) =>
    `  <key id="${id}" for="${domain}" attr.name="${xml(name)}" attr.type="${type}"/>\n`;
  const datum = (id: string, value: unknown) =>
    value === null ? '' : `<data key="${id}">${xml(cellText(value))}</data>`;
  return {
    declarations: [
      declare(tagName, keys.includes(tagName) ? `:${tagName}` : tagName, 'string'),
      ...keys.map((key, index) => declare(domain + index, key, typeOf(elements, key))),
    ],
    data: (element: Element, tag: string) =>
      datum(tagName, tag) +
      keys.map((key, index) => datum(domain + index, propertyOf(element, key))).join(''),
  };
}

/** Labels go in `labels`, as `:A:B`, and a relationship's type in `label`, as Neo4j writes them. */
export function* graphml({ nodes, relationships }: GraphExport): Generator<string> {
  const ofNodes = attributes('node', 'labels', nodes);
  const ofEdges = attributes('edge', 'label', relationships);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n';
  yield* ofNodes.declarations;
  yield* ofEdges.declarations;
  yield '  <graph edgedefault="directed">\n';
  for (const node of nodes) {
    const labels = node.labels.map((label) => `:${label}`).join('');
    yield `    <node id="n${node.id}">${ofNodes.data(node, labels)}</node>\n`;
  }
  for (const edge of relationships) {
    const ends = `source="n${edge.start}" target="n${edge.end}"`;
    yield `    <edge id="e${edge.id}" ${ends}>${ofEdges.data(edge, edge.type)}</edge>\n`;
  }
  yield '  </graph>\n</graphml>\n';
}
