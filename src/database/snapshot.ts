import { createRequire } from 'node:module';
import { ANY_TAG, type ElementKind, OrreryError, type Steps } from '../core/index.ts';
import { FORMAT_VERSION, type RestoreRecord, refuseNewerFormat } from '../log/index.ts';
import { EXISTS, fingerprint, idAfter, PRESENT } from '../store/index.ts';
import { Image, type ImageHead, type ImagePart } from './image.ts';
import { ImageLoader } from './image-loader.ts';
import type { State } from './state.ts';
import type { World } from './world.ts';

const FORMAT = 'orrery-snapshot';
const LISTS = ['nodes', 'relationships', 'subjects'] as const;

/** A world's graph, claims, policies and schema as portable JSON. Its other fields are for `restore` alone. */
export interface Snapshot {
  readonly format: 'orrery-snapshot';
  readonly version: number;
  readonly seq: number;
  readonly fingerprint: string;
  /** Over the JSON text of all the rest. */
  readonly digest: string;
}

/** All that a snapshot holds. */
export interface SnapshotContent extends Snapshot, ImageHead, ImagePart {}

function sha256() {
  const { createHash }: typeof import('node:crypto') = createRequire(import.meta.url)(
    'node:crypto',
  );
  return createHash('sha256');
}

/** Undefined if the history that the image reads is trimmed between two steps. */
function* textOf(state: State): Steps<string | undefined> {
  const image = new Image(state);
  const graph = state.store.graph.pin();
  const isLost = () => image.offset < state.store.journal.start;
  const digest = fingerprint(graph);
  let step = digest.next();
  for (; !step.done; step = digest.next()) {
    yield;
    if (isLost()) return undefined;
  }
  const lists = LISTS.map((): string[] => []);
  for (const part of image.parts()) {
    for (const [at, name] of LISTS.entries()) {
      if (part[name]) lists[at].push(JSON.stringify(part[name]).slice(1, -1));
    }
    yield;
    if (isLost()) return undefined;
  }

  const sum = sha256();
  let text = '';
  const add = (piece: string) => {
    sum.update(piece);
    text += piece;
  };
  const head = { format: FORMAT, version: FORMAT_VERSION, seq: graph.seq, fingerprint: step.value };
  add(JSON.stringify({ ...head, ...image.head }).slice(0, -1));
  for (const [at, name] of LISTS.entries()) {
    add(`,"${name}":[`);
    for (const [index, piece] of lists[at].entries()) {
      add(index > 0 ? `,${piece}` : piece);
      yield;
    }
    add(']');
  }
  return `${text},"digest":"sha256:${sum.update('}').digest('hex')}"}`;
}

/** The JSON text of a snapshot after a seq. */
export function* snapshotText(world: World, seq: number): Steps<string> {
  const text = yield* textOf(yield* world.stateAt({ seq }));
  return text ?? ((yield* textOf(yield* world.past.copyAt(seq))) as string);
}

/** Accepts a snapshot or its JSON text, however laid out, if its content is as it was taken. */
export function readSnapshot(input: unknown): SnapshotContent {
  let snapshot: Partial<Snapshot> | null;
  try {
    snapshot = typeof input === 'string' ? JSON.parse(input.replace(/^\uFEFF/, '')) : input;
  } catch (cause) {
    const message = `The snapshot is not JSON: ${(cause as Error).message}`;
    const suggestion = 'Pass a snapshot or its text, not a path. A backup is a directory: open it.';
    throw new OrreryError('SNAPSHOT_ERROR', message, { cause, suggestion });
  }
  if (snapshot?.format !== FORMAT) {
    throw new OrreryError('SNAPSHOT_ERROR', `This is not a snapshot: its format is not ${FORMAT}`);
  }
  const { digest, ...content } = snapshot;
  refuseNewerFormat('The snapshot', JSON.stringify({ format: FORMAT, version: content.version }));
  const found = `sha256:${sha256().update(JSON.stringify(content)).digest('hex')}`;
  if (digest === found) return snapshot as SnapshotContent;
  throw new OrreryError('SNAPSHOT_ERROR', 'The snapshot was changed after it was taken');
}

/** Deletes every element, and loads the snapshot's under new ids. The projector must be a new one. */
export function replaceContent(
  state: State,
  snapshot: SnapshotContent,
  first: RestoreRecord['firstIds'],
) {
  const { store } = state;
  for (const table of [store.relationships, store.nodes]) {
    for (const id of table.membership.scan(ANY_TAG, PRESENT)) {
      table.setState(id, table.state(id, PRESENT) & ~EXISTS);
    }
  }
  const next = { ...first };
  const ids = { node: new Map<number, number>(), relationship: new Map<number, number>() };
  function element(kind: ElementKind, old: number): number {
    if (!ids[kind].has(old)) {
      ids[kind].set(old, next[kind]);
      next[kind] = idAfter(next[kind]);
    }
    return ids[kind].get(old) as number;
  }
  new ImageLoader(state, snapshot, { element, seq: store.seq + 1 }).load(snapshot);
}
