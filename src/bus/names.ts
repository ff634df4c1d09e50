import { OrreryError } from '../core/index.ts';

const MAX_NAME_LENGTH = 255;

function refuse(field: string, rule: string): never {
  throw new OrreryError('MALFORMED_PARAMS', `'${field}' ${rule}`, { field });
}

export function checkName(name: string, field: string): void {
  if (name.length === 0 || name.length > MAX_NAME_LENGTH) {
    refuse(field, `must have 1 to ${MAX_NAME_LENGTH} characters`);
  }
  if (/\p{Cc}/u.test(name)) refuse(field, 'may not hold control characters');
}

export function checkTopicName(name: string): void {
  checkName(name, 'name');
  if (name.split('.').some((segment) => segment === '*' || segment === '>')) {
    refuse('name', 'may not have a wildcard for a segment');
  }
  if (name.startsWith('_system.') || name.startsWith('_REPLY.')) {
    refuse('name', "may not start with '_system.' or '_REPLY.', which are reserved");
  }
}

export function checkPattern(pattern: string): void {
  checkName(pattern, 'pattern');
  if (pattern.split('.').slice(0, -1).includes('>')) {
    refuse('pattern', "may have '>' only as its last segment");
  }
}

/** Segments are split by dots. `*` stands for one of them, and a final `>` for one or more. */
export function matches(pattern: string, topic: string): boolean {
  const wanted = pattern.split('.');
  const actual = topic.split('.');
  const fits =
    wanted.at(-1) === '>' ? actual.length >= wanted.length : actual.length === wanted.length;
  return fits && wanted.every((part, i) => part === '*' || part === '>' || part === actual[i]);
}

export function checkRoom(count: number, limit: number, what: string): void {
  if (count >= limit) {
    throw new OrreryError('RESOURCE_EXHAUSTED', `The bus holds its limit of ${limit} ${what}`, {
      suggestion: 'Drop those that are no longer needed.',
    });
  }
}
