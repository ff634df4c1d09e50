import {
  type Elements,
  isList,
  isMap,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueList,
} from '../../core/index.ts';
import { estimateBytes } from '../functions/index.ts';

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
      for (const item of value.values()) bytes += this.#elementsIn(item);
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
