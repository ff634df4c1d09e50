import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type StreamPosition, systemCode } from '../core/index.ts';
import {
  decodeLine,
  encodeLine,
  FORMAT_VERSION,
  nodeDisk,
  refuseNewerFormat,
  writeWhole,
} from '../log/index.ts';

export const PROGRESS_FILE = 'progress.json';

/** A point in a changelog partition. The worlds beside its file hold all up to it, and perhaps more. */
export interface Progress {
  /** Undefined before the first commit. */
  readonly lineage: string | undefined;
  readonly commit: number;
  /** The offset to read on from. */
  readonly offset: number;
  readonly inputs: readonly StreamPosition[];
  /** Each world's seq. */
  readonly worlds: readonly (readonly [string, number])[];
}

export const NO_PROGRESS: Progress = {
  lineage: undefined,
  commit: 0,
  offset: 0,
  inputs: [],
  worlds: [],
};

const FEW_SEQS = 100_000;
/** Replaying a seq is taken to cost as much as copying this many. */
const COPIES_PER_REPLAY = 20;

/** Whether to copy all of `other` rather than replay from `own` up to it. */
export function isFarAhead(other: Progress, own: Progress): boolean {
  const seqs = ({ worlds }: Progress) => worlds.reduce((sum, [, seq]) => sum + seq, 0);
  const behind = seqs(other) - seqs(own);
  if (own.commit === 0) return true;
  return (
    own.lineage === other.lineage && behind > Math.max(FEW_SEQS, seqs(other) / COPIES_PER_REPLAY)
  );
}

/** Undefined if the file is missing or damaged. */
export function readProgress(folder: string): Progress | undefined {
  const path = join(folder, PROGRESS_FILE);
  try {
    const line = readFileSync(path).subarray(0, -1);
    refuseNewerFormat(path, line.toString('latin1', 0, 100));
    return decodeLine<Progress>(line);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export function writeProgress(folder: string, progress: Progress): void {
  const line = encodeLine({ format: 'orrery-progress', version: FORMAT_VERSION, ...progress });
  nodeDisk.makeDirectory(folder);
  writeWhole(nodeDisk, join(folder, PROGRESS_FILE), line);
  nodeDisk.syncDirectory(folder);
}
