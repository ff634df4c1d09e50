import { OrreryError, toOrreryError } from '../../core/index.ts';

/** The same error, saying which file it is about. */
export function inFile(name: string, thrown: unknown): OrreryError {
  const { code, message, suggestion, field } = toOrreryError(thrown);
  return new OrreryError(code, `${name}: ${message}`, { suggestion, field, cause: thrown });
}

/** The same options, with warnings that say which file they are about and come only once. */
export function warningOf<Options extends { onWarning?: (text: string) => void }>(
  name: string,
  options: Options,
): Options {
  const given = new Set<string>();
  const onWarning = (text: string) => {
    if (!given.has(text)) options.onWarning?.(`${name}: ${text}`);
    given.add(text);
  };
  return { ...options, onWarning };
}
