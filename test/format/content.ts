import { open } from '../../src/database/index.ts';

/** Each sample's folder and world. */
export const SAMPLES = [
  ['full', 'default'],
  ['full', 'Yard é'],
  ['replayed', 'default'],
  ['retained', 'default'],
] as const;

/** What a sample must give for ever. */
export function contentOf(directory: string, world: string) {
  const database = open(directory, { world, readOnly: true });
  const { earliestSeq, seq, clockMs } = database.stats();
  const seqs = Array.from({ length: seq - earliestSeq + 1 }, (_, at) => earliestSeq + at);
  return {
    clockMs,
    position: database.position('kafka:frames/0'),
    deadLetters: [...database.deadLetters()].map(({ offset, reason }) => `${offset}: ${reason}`),
    definitions: database.graph.catalog.definitions.map(({ kind, name }) => `${kind} ${name}`),
    fingerprints: Object.fromEntries(seqs.map((each) => [each, database.at(each).fingerprint()])),
  };
}
