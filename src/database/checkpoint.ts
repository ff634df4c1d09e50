/** A checkpoint's content: an image, and what else it takes to carry on reading the log after it. */
import type { Names, Steps, StreamPosition } from '../core/index.ts';
import {
  type Checkpoint,
  type CheckpointHeader,
  type DataDirectory,
  LogReader,
  newestCheckpointHeader,
  readCheckpoint,
  segmentStart,
} from '../log/index.ts';
import type { Table } from '../store/index.ts';
import { Image, type ImageHead, type ImagePart } from './image.ts';
import { ImageLoader } from './image-loader.ts';
import { type SegmentSummary, State } from './state.ts';

interface FirstPart extends ImageHead {
  readonly nextIds: Record<'node' | 'relationship', Table['nextIds']>;
  readonly positions: readonly StreamPosition[];
  readonly segments: readonly SegmentSummary[];
  readonly latestUs: number;
}

/** Takes the content now; it can be read later, as long as the journal is kept from `offset`. */
export function captureCheckpoint(state: State): { offset: number; parts: Generator<object> } {
  const { nodes, relationships } = state.store;
  const image = new Image(state);
  const first: FirstPart = {
    ...image.head,
    nextIds: { node: { ...nodes.nextIds }, relationship: { ...relationships.nextIds } },
    positions: [...state.positions.values()],
    segments: state.segments.map((summary) => ({ ...summary })),
    latestUs: state.latestUs,
  };
  function* parts(): Generator<object> {
    yield first;
    yield* image.parts();
  }
  return { offset: image.offset, parts: parts() };
}

/** A state, and the reader of the records that follow it. */
export interface Replay {
  readonly state: State;
  readonly reader: LogReader;
  /** The size of the checkpoint that it started from. */
  readonly checkpointBytes: number;
}

/** Starts from a checkpoint, or without one from the empty world. */
export function* startReplay(
  directory: DataDirectory,
  from?: Checkpoint,
  names?: Names,
): Steps<Replay> {
  const state = new State(names);
  const { store } = state;
  let loader: ImageLoader | undefined;
  for (const part of from?.parts ?? []) {
    if (loader) loader.load(part as ImagePart);
    else loader = loadFirstPart(state, part as FirstPart);
    store.trim(0);
    yield;
  }
  state.baseSeq = from?.seq ?? 0;
  store.startAt(state.baseSeq);
  const reader = new LogReader(directory, segmentStart(from?.segment ?? 1, state.baseSeq));
  return { state, reader, checkpointBytes: from?.bytes ?? 0 };
}

function loadFirstPart(state: State, part: FirstPart): ImageLoader {
  Object.assign(state.store.nodes.nextIds, part.nextIds.node);
  Object.assign(state.store.relationships.nextIds, part.nextIds.relationship);
  for (const position of part.positions) state.positions.set(position.stream, position);
  state.segments = [...part.segments];
  state.latestUs = part.latestUs;
  return new ImageLoader(state, part);
}

export interface ListedCheckpoint extends CheckpointHeader {
  /** Its place in `history/`; absent for `checkpoint.json`. */
  readonly path?: string;
}

/** Every checkpoint, oldest first. A crash can leave a twin of the newest in history, which is left out. */
export function listCheckpoints(
  directory: DataDirectory,
  newest: CheckpointHeader | null = newestCheckpointHeader(directory) ?? null,
): ListedCheckpoint[] {
  const older = directory.historyFiles().filter(({ kind }) => kind === 'checkpoint.json');
  return newest ? [...older.filter(({ segment }) => segment < newest.segment), newest] : older;
}

/** Reads a listed checkpoint, which may have moved into history since. Undefined if it was deleted. */
export function openCheckpoint(
  directory: DataDirectory,
  { segment, seq, path }: ListedCheckpoint,
): Checkpoint | undefined {
  const newest = path === undefined ? readCheckpoint(directory, directory.checkpoint) : undefined;
  if (newest?.segment === segment) return newest;
  return readCheckpoint(directory, directory.historyPath('checkpoint.json', segment, seq));
}

/** The checkpoint to recover from. */
export function newestCheckpoint(directory: DataDirectory): Checkpoint | undefined {
  const current = readCheckpoint(directory, directory.checkpoint);
  const last = current ? undefined : listCheckpoints(directory).at(-1);
  return current ?? (last && openCheckpoint(directory, last));
}
