import { eachInSteps, encodeValue, mapInSteps, type Steps } from '../../core/index.ts';
import { CLAIM, CLAIM_SLOTS, type Field } from '../../projector/index.ts';
import { fingerprint } from '../../store/index.ts';
import type { State } from '../state.ts';

/** A line for each subject, with names in place of the numbers that one process gave them. */
function claimsOf({ store, projector }: State): Steps<string[]> {
  const { sources, keys } = store.names;
  const named = (field: Field | null) => [
    (field?.rows ?? []).map((number, at) => {
      if (at % CLAIM_SLOTS === CLAIM.source) return sources.name(number);
      return at % CLAIM_SLOTS === CLAIM.stream ? projector.streams.name(number) : number;
    }),
    field?.values?.map(encodeValue),
  ];
  return mapInSteps(projector.subjects, (subject) => {
    const properties = [...(subject.properties ?? [])].map(([key, field]) =>
      JSON.stringify([keys.name(key), named(field)]),
    );
    const fields = [subject.presence, subject.position, subject.retractions].map(named);
    return JSON.stringify([subject.key, fields, properties.sort()]);
  });
}

const linesOf = (items: Iterable<unknown>) => mapInSteps(items, (item) => JSON.stringify(item));

/** Each gives distinct lines, in any order. */
const PARTS: Record<string, (state: State) => Steps<string[]>> = {
  seq: ({ store }) => linesOf([store.seq]),
  *graph({ store }) {
    return [yield* fingerprint(store.graph)];
  },
  claims: claimsOf,
  clock: ({ store }) => linesOf([store.clockUs]),
  'policies and schema': ({ store }) => linesOf(store.catalog.definitions),
  'stream positions': ({ positions }) =>
    linesOf([...positions.values()].map(({ stream, next, mark }) => [stream, next, mark])),
};

/** The first part in which two states differ, if any. */
export function* disagreement(a: State, b: State): Steps<string | undefined> {
  for (const [name, partOf] of Object.entries(PARTS)) {
    const [left, right] = [yield* partOf(a), yield* partOf(b)];
    const unmatched = new Set<string>();
    yield* eachInSteps(left, (line) => unmatched.add(line));
    yield* eachInSteps(right, (line) => unmatched.delete(line));
    if (left.length !== right.length || unmatched.size > 0) return name;
  }
  return undefined;
}
