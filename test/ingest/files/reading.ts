import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Observation, OrreryError } from '../../../src/core/index.ts';
import { type FileOptions, openFile } from '../../../src/ingest/files/index.ts';
import { scratch } from '../../support/scratch.ts';

export function saved(content: string | Uint8Array, name = 'data'): string {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

export function fixture(name: string): string {
  return join(import.meta.dirname, 'fixtures', name);
}

/** An observation in the flat form, without its offset. */
function flat({ offset, position, properties, ...rest }: Observation) {
  return { ...rest, ...position, ...Object.fromEntries(properties ?? []) };
}

export async function readPath(path: string, options: FileOptions = {}) {
  const warnings = [];
  const file = await openFile(path, { ...options, onWarning: (text) => warnings.push(text) });
  const batches = [];
  for await (const batch of file.batches) batches.push(batch);
  const observations = batches.flatMap((batch) => batch.observations);
  const rejections = batches.flatMap((batch) => batch.rejections);
  const faults = rejections.map(({ offset, reason }) => `${offset}: ${reason}`);
  const rows = observations.map(flat);
  return { format: file.format, batches, observations, rows, rejections, faults, warnings };
}

export function read(content: string | Uint8Array, options?: FileOptions) {
  return readPath(saved(content), options);
}

/** The code, message and suggestion with which a file is refused. */
export async function refusal(content: string | Uint8Array, options?: FileOptions) {
  const error = await read(content, options).catch((thrown) => thrown);
  if (!(error instanceof OrreryError)) throw new Error('the file was not refused');
  return `${error.code} ${error.message} ${error.suggestion}`;
}
