import { encodeValue } from '../../core/index.ts';
import { CLAIM, CLAIM_SLOTS, type Field } from '../../projector/index.ts';
import { fingerprint } from '../../store/index.ts';
import type { State } from '../state.ts';

/** A line for each subject, with names in place of the numbers that one process gave them. */
function claimsOf({ store, projector }: State): string[] {
  const { sources, keys } = store.names;
  const named = (field: Field | null) => [
    (field?.rows ?? []).map((number, at) => {
      if (at % CLAIM_SLOTS === CLAIM.source) return sources.name(number);
      return at % CLAIM_SLOTS === CLAIM.stream ? projector.streams.name(number) : number;
    }),
    field?.values?.map(encodeValue),
  ];
  const lines = [...projector.subjects].map((subject) => {
    const properties = [...(subject.properties ?? [])].map(([key, field]) =>
      JSON.stringify([keys.name(key), named(field)]),
    );
    const fields = [subject.presence, subject.position, subject.retractions].map(named);
    return JSON.stringify([subject.key, fields, properties.sort()]);
  });
  return lines.sort();
}

const sortedJson = (items: Iterable<unknown>) => [...items].map((x) => JSON.stringify(x)).sort();

const PARTS: Record<string, (state: State) => readonly string[]> = {
  seq: ({ store }) => [String(store.seq)],
  graph: ({ store }) => [fingerprint(store.graph)],
  claims: claimsOf,
  clock: ({ store }) => [String(store.clockUs)],
  'policies and schema': ({ store }) => sortedJson(store.catalog.definitions),
  'stream positions': ({ positions }) =>
    sortedJson([...positions.values()].map(({ stream, next, mark }) => [stream, next, mark])),
};

/** The first part in which two states differ, if any. */
export function disagreement(a: State, b: State): string | undefined {
  return Object.keys(PARTS).find((name) => {
    const [left, right] = [a, b].map(PARTS[name]);
    return left.length !== right.length || left.some((line, at) => line !== right[at]);
  });
}
