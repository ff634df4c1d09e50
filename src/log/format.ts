import { OrreryError } from '../core/index.ts';

/** The version of every file in a data directory. Older ones must stay readable for ever. */
export const FORMAT_VERSION = 1;

export function damaged(path: string, line: number | undefined, problem: string): OrreryError {
  const place = line === undefined ? path : `${path}, line ${line},`;
  return new OrreryError('DATA_DAMAGED', `${place} is damaged: ${problem}`);
}

/** Looks at the text of a file's first record, since a newer format may frame its lines differently. */
export function refuseNewerFormat(path: string, firstRecord: string): void {
  const [, format, version] =
    /"format":\s*"([\w-]+)",\s*"version":\s*(\d+)/.exec(firstRecord) ?? [];
  if (!(Number(version) > FORMAT_VERSION)) return;
  throw new OrreryError(
    'FORMAT_TOO_NEW',
    `${path} has format ${format} version ${version}; this Orrery reads up to version ${FORMAT_VERSION}`,
  );
}

export function isDamage(error: unknown): error is OrreryError {
  return error instanceof OrreryError && error.code === 'DATA_DAMAGED';
}
