import { type Graph, isList, type Value } from '../../core/index.ts';
import type { Contents } from '../mirror.ts';
import { splitWords } from './words.ts';

/** One string of a document. A property that holds a list gives several. */
interface Passage {
  readonly field: number;
  readonly text: string;
  readonly words: readonly Term[];
}

export interface Term {
  readonly text: string;
  /** How often each document has it. */
  readonly counts: Map<number, number>;
}

interface Document {
  readonly passages: readonly Passage[];
  /** In words. */
  readonly length: number;
}

/** An inverted index. An element is a document if its fields hold at least one word. */
export class TextIndex implements Contents {
  readonly readsPerPause = 32;
  readonly documents = new Map<number, Document>();
  readonly terms = new Map<string, Term>();
  totalLength = 0;

  constructor(private readonly readFields: (graph: Graph, id: number) => readonly Value[]) {}

  ids(): Iterable<number> {
    return this.documents.keys();
  }

  has(id: number): boolean {
    return this.documents.has(id);
  }

  put(graph: Graph, id: number): void {
    const strings = this.readFields(graph, id).flatMap((value, field) =>
      (isList(value) ? value : [value])
        .filter((text) => typeof text === 'string')
        .map((text) => ({ field, text })),
    );
    const known = this.documents.get(id)?.passages;
    const isKnown = ({ field, text }: Passage, at: number) =>
      field === strings[at].field && text === strings[at].text;
    if (known?.length === strings.length && known.every(isKnown)) return;

    this.delete(id);
    const passages = strings.map(({ field, text }) => {
      return { field, text, words: splitWords(text).map((word) => this.#count(word.text, id)) };
    });
    const length = passages.reduce((sum, { words }) => sum + words.length, 0);
    if (length > 0) this.documents.set(id, { passages, length });
    this.totalLength += length;
  }

  delete(id: number): void {
    for (const { words } of this.documents.get(id)?.passages ?? []) {
      for (const { text, counts } of words) {
        counts.delete(id);
        if (counts.size === 0) this.terms.delete(text);
      }
      this.totalLength -= words.length;
    }
    this.documents.delete(id);
  }

  #count(text: string, id: number): Term {
    let term = this.terms.get(text);
    if (!term) {
      term = { text, counts: new Map() };
      this.terms.set(text, term);
    }
    term.counts.set(id, (term.counts.get(id) ?? 0) + 1);
    return term;
  }
}
