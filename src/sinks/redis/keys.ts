import type { Value } from '../../core/index.ts';

/** Separators, and halves of surrogate pairs, which UTF-8 would all turn into one character. */
const SPECIAL = /[%:{}#]|\p{Cs}/gu;

function escaped(text: string): string {
  return text.replace(SPECIAL, (character) => {
    const code = character.charCodeAt(0).toString(16).toUpperCase();
    return code.length > 2 ? `%u${code}` : `%${code}`;
  });
}

/** What all keys of a world start with. The braces keep them in one hash slot. */
export function worldPrefix(prefix: string, world: string): string {
  return `${prefix}:{${escaped(world)}}:`;
}

/** Undefined unless the id is text or an integer. */
export function entityName(label: string, id: Value): string | undefined {
  if (typeof id === 'string') return `${escaped(label)}:${escaped(id)}`;
  const isInteger = typeof id === 'bigint' || Number.isSafeInteger(id);
  return isInteger ? `${escaped(label)}:#${id}` : undefined;
}

export const VIEW_PREFIX = 'view:';

/** Of a view's stream, and of the field of `meta` that says where its last reset is. */
export function viewKey(name: string): string {
  return VIEW_PREFIX + escaped(name);
}

export function viewOfKey(key: string): string {
  const character = (_: string, long?: string, short?: string) =>
    String.fromCharCode(Number.parseInt(long ?? short ?? '', 16));
  return key.slice(VIEW_PREFIX.length).replace(/%u(\w{4})|%(\w{2})/g, character);
}
