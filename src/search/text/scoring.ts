/** BM25 in Lucene's form, over all the fields of a document as one text. */
import type { Task } from '../../algebra/index.ts';
import type { Graph } from '../../core/index.ts';
import type { Mirror } from '../mirror.ts';
import type { Clause, TextQuery } from './query.ts';
import type { Term, TextIndex } from './text-index.ts';

/** By id. */
type Scores = Map<number, number>;
type Leaf = Exclude<TextQuery, { kind: 'group' }>;

/** How slowly repeats of a word stop counting, and how much a document's length counts. */
const K1 = 1.2;
const B = 0.75;

/** How often each document has the terms in a row. */
function occurrences(index: TextIndex, terms: readonly Term[], field?: number): Scores {
  if (terms.length === 1 && field === undefined) return terms[0].counts;
  const rarest = terms.reduce((a, b) => (b.counts.size < a.counts.size ? b : a));
  const counts: Scores = new Map();
  for (const id of rarest.counts.keys()) {
    let count = 0;
    for (const { field: own, words } of index.documents.get(id)?.passages ?? []) {
      if (field !== undefined && own !== field) continue;
      for (let at = words.indexOf(terms[0]); at >= 0; at = words.indexOf(terms[0], at + 1)) {
        if (terms.every((term, next) => words[at + next] === term)) count++;
      }
    }
    if (count > 0) counts.set(id, count);
  }
  return counts;
}

function bm25({ documents, totalLength }: TextIndex, counts: Scores): Scores {
  const rarity = Math.log(1 + (documents.size - counts.size + 0.5) / (counts.size + 0.5));
  const scores: Scores = new Map();
  for (const [id, count] of counts) {
    const relativeLength = ((documents.get(id)?.length ?? 0) * documents.size) / totalLength;
    scores.set(id, (rarity * count) / (count + K1 * (1 - B + B * relativeLength)));
  }
  return scores;
}

/** Whether so many insertions, deletions, replacements and swaps of neighbours turn one into the other. */
function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (edits === 0 || Math.abs(a.length - b.length) > edits) return false;
  let same = 0;
  while (a[same] === b[same]) same++;
  const after = (inA: number, inB: number) =>
    isWithin(edits - 1, a.slice(same + inA), b.slice(same + inB));
  const swapped = a[same] === b[same + 1] && a[same + 1] === b[same];
  return after(1, 1) || after(1, 0) || after(0, 1) || (swapped && after(2, 2));
}

/** The words that a prefix or a fuzzy word stands for count as one, each edit halving its worth. */
function countsOf(index: TextIndex, leaf: Leaf): Scores {
  if (leaf.kind === 'phrase') {
    const terms = leaf.words.flatMap((word) => index.terms.get(word) ?? []);
    return terms.length < leaf.words.length ? new Map() : occurrences(index, terms, leaf.field);
  }
  const counts: Scores = new Map();
  for (const term of index.terms.values()) {
    let edits = 0;
    if (leaf.kind === 'prefix') {
      if (!term.text.startsWith(leaf.word)) continue;
    } else {
      if (!isWithin(leaf.edits, leaf.word, term.text)) continue;
      while (!isWithin(edits, leaf.word, term.text)) edits++;
    }
    for (const [id, count] of occurrences(index, [term], leaf.field)) {
      counts.set(id, (counts.get(id) ?? 0) + count / (1 << edits));
    }
  }
  return counts;
}

function* combine(mirror: Mirror<TextIndex>, graph: Graph, clauses: readonly Clause[]) {
  const sums: Scores = new Map();
  const having = (presence: Clause['presence']) => clauses.filter((c) => c.presence === presence);
  const required = having('must');
  for (const clause of [...required, ...having('may'), ...having('not')]) {
    const scores: Scores = yield* scoreText(mirror, graph, clause.query);
    const admits = required.length === 0 || clause === required[0];
    if (clause.presence === 'must')
      for (const id of sums.keys()) if (!scores.has(id)) sums.delete(id);
    for (const [id, score] of scores) {
      if (clause.presence === 'not') sums.delete(id);
      else if (admits || sums.has(id)) sums.set(id, (sums.get(id) ?? 0) + score * clause.boost);
    }
  }
  return sums;
}

/** The score of each document of a pinned graph that matches. It pauses after each term. */
export function* scoreText(
  mirror: Mirror<TextIndex>,
  graph: Graph,
  query: TextQuery,
): Task<Scores> {
  if (query.kind === 'group') return yield* combine(mirror, graph, query.clauses);
  const index = yield* mirror.at(graph);
  const scores = bm25(index, countsOf(index, query));
  yield;
  return scores;
}
