import { createRequire } from 'node:module';
import { ANY_TAG, type ElementKind, OrreryError } from '../core/index.ts';
import { FORMAT_VERSION, type RestoreRecord, refuseNewerFormat } from '../log/index.ts';
import { EXISTS, fingerprint, idAfter, PRESENT } from '../store/index.ts';
import { Image, type ImageHead, type ImagePart } from './image.ts';
import { ImageLoader } from './image-loader.ts';
import type { State } from './state.ts';

const FORMAT = 'orrery-snapshot';

/** A world's graph, claims, policies and schema as portable JSON. It holds no history. */
export interface Snapshot extends ImageHead, ImagePart {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly seq: number;
  readonly fingerprint: string;
  /** Over the JSON text of all the rest. */
  readonly digest: string;
}

function digestOf(content: object): string {
  const { hash }: typeof import('node:crypto') = createRequire(import.meta.url)('node:crypto');
  return `sha256:${hash('sha256', JSON.stringify(content))}`;
}

export function takeSnapshot(state: State): Snapshot {
  const image = new Image(state);
  const parts = [...image.parts()];
  const content = {
    format: FORMAT,
    version: FORMAT_VERSION,
    seq: state.store.seq,
    fingerprint: fingerprint(state.store.graph),
    ...image.head,
    nodes: parts.flatMap((part) => part.nodes ?? []),
    relationships: parts.flatMap((part) => part.relationships ?? []),
    subjects: parts.flatMap((part) => part.subjects ?? []),
  };
  return JSON.parse(JSON.stringify({ ...content, digest: digestOf(content) }));
}

/** Accepts a snapshot or its JSON text, however laid out, if its content is as it was taken. */
export function readSnapshot(input: unknown): Snapshot {
  let snapshot: Partial<Snapshot> | null;
  try {
    snapshot = typeof input === 'string' ? JSON.parse(input.replace(/^\uFEFF/, '')) : input;
  } catch (cause) {
    const message = `The snapshot is not JSON: ${(cause as Error).message}`;
    throw new OrreryError('SNAPSHOT_ERROR', message, { cause });
  }
  if (snapshot?.format !== FORMAT) {
    throw new OrreryError('SNAPSHOT_ERROR', `This is not a snapshot: its format is not ${FORMAT}`);
  }
  const { digest, ...content } = snapshot;
  refuseNewerFormat('The snapshot', JSON.stringify({ format: FORMAT, version: content.version }));
  if (digest === digestOf(content)) return snapshot as Snapshot;
  throw new OrreryError('SNAPSHOT_ERROR', 'The snapshot was changed after it was taken');
}

/** Deletes every element, and loads the snapshot's under new ids. The projector must be a new one. */
export function replaceContent(state: State, snapshot: Snapshot, first: RestoreRecord['firstIds']) {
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
