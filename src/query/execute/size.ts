import {
  ANY_TAG,
  type Elements,
  type Graph,
  isList,
  isMap,
  type Names,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueList,
} from '../../core/index.ts';
import { estimateBytes } from '../functions/index.ts';
import type { Operator, Plan } from '../plan/index.ts';

const SLOT_BYTES = 8;
const ROW_BYTES = 80;
const ELEMENT_BYTES = 200;
/** Measuring an element costs as much as returning it, so one in this many stands for the rest. */
const SAMPLE_EVERY = 13;

/** The cost of keeping a row within the query. What it shares with the one kept before it is free. */
export function sizeOfRow(row: ValueList, previous?: ValueList): number {
  let bytes = ROW_BYTES;
  for (let i = 0; i < row.length; i++) {
    const shared = previous !== undefined && row[i] === previous[i];
    bytes += SLOT_BYTES + (shared ? 0 : estimateBytes(row[i]));
  }
  return bytes;
}

/** Whether a value is too small for one of it to matter. */
export function isSmall(value: Value): boolean {
  return typeof value === 'string' ? value.length < ELEMENT_BYTES : typeof value !== 'object';
}

function keepsEveryRow(operator: Operator): boolean {
  return ['project', 'keep'].includes(operator.kind) || (operator.kind === 'sort' && !operator.top);
}

/**
 * For a bare cross product, whose number of rows the graph's counts give: what its result takes at
 * least, so that one which cannot fit is refused before it starts.
 */
export function leastResultBytes(plan: Plan, columns: readonly string[], names: Names) {
  const scans = plan.filter((each) => each.kind === 'scan').filter(({ within }) => !within);
  const others = plan.filter(keepsEveryRow);
  if (scans.length < 2 || scans.length + others.length < plan.length) return undefined;
  if (columns.length === 0) return undefined;
  const elements = new Set(scans.map(({ variable }) => variable));
  for (const { name, expression } of others.flatMap((o) => (o.kind === 'project' ? o.items : []))) {
    if (expression.kind !== 'variable' || expression.name !== name) elements.delete(name);
  }
  const elementCount = columns.filter((name) => elements.has(name)).length;
  const rowBytes = sizeOfRow(columns.map(() => null)) + ROW_BYTES + elementCount * ELEMENT_BYTES;
  return (graph: Graph): number =>
    scans.reduce((bytes, { element, tag }) => {
      const table = element === 'node' ? graph.nodes : graph.relationships;
      return bytes * table.count(tag === undefined ? ANY_TAG : names.tags.intern(tag));
    }, rowBytes);
}

/** Estimates what rows cost the caller, for whom each element becomes an object with all its properties. */
export class ResultMeter {
  #elementCount = 0;
  #sampledBytes = 0;

  sizeOf(row: ValueList): number {
    let bytes = sizeOfRow(row) + ROW_BYTES;
    for (let i = 0; i < row.length; i++) bytes += this.#elementsIn(row[i]);
    return bytes;
  }

  #elementsIn(value: Value): number {
    if (typeof value !== 'object' || value === null) return 0;
    if (value instanceof NodeRef) return this.#element(value.graph.nodes, value.id);
    if (value instanceof RelationshipRef) return this.#element(value.graph.relationships, value.id);
    if (value instanceof Path) {
      return this.#elementsIn(value.nodes) + this.#elementsIn(value.relationships);
    }
    let bytes = 0;
    if (isList(value) || isMap(value)) {
      for (const item of isList(value) ? value : value.values()) bytes += this.#elementsIn(item);
    }
    return bytes;
  }

  #element(elements: Elements, id: number): number {
    if (++this.#elementCount % SAMPLE_EVERY === 0) {
      this.#sampledBytes = estimateBytes(elements.storedProperties(id));
    }
    return ELEMENT_BYTES + this.#sampledBytes;
  }
}
