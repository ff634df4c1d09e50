/** The words of the language, for completion and for mending misspellings. Clauses come first. */
export const KEYWORDS: readonly string[] = `
  MATCH RETURN WHERE WITH CREATE MERGE SET DELETE DETACH NODETACH REMOVE UNWIND OPTIONAL CALL
  YIELD FOREACH UNION ORDER BY SKIP OFFSET LIMIT FINISH EXPLAIN PROFILE SHOW DROP ALTER LIVE
  AND OR XOR NOT IN IS AS OF SEQ TIME DISTINCT ALL ON ASC ASCENDING DESC DESCENDING STARTS ENDS
  CONTAINS CASE WHEN THEN ELSE END NULL TRUE FALSE EXISTS COUNT COLLECT TYPED USING
  INDEX INDEXES CONSTRAINT CONSTRAINTS FUNCTIONS PROCEDURES FOR REQUIRE UNIQUE KEY PRIMARY NODE
  RELATIONSHIP RANGE TEXT POINT VECTOR FULLTEXT EACH OPTIONS IF REPLACE
  DECAY POLICY HALF_LIFE FLOOR_CONFIDENCE EXPIRE AFTER LABEL TYPE FUSION WINDOW SOURCES CORRELATED
  INDEPENDENT MILLISECONDS SECONDS MINUTES HOURS DAYS
  VIEW VIEWS FROM TRIGGER TRIGGERS CREATED MODIFIED DELETED ENTERED LEFT RUN PUBLISH TO
`
  .trim()
  .split(/\s+/);

const LONGEST_WORD = 64;

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replaced = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? older[j - 2] + 1 : replaced;
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, replaced, swapped);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}

/** The first of the candidates nearest to `word`, ignoring case, if it could be a slip for one. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  let best: string | undefined;
  let least = Math.min(3, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}
