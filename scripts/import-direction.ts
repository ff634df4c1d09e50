import { posix } from 'node:path';

/** A folder imports only from rows above its own. */
const ROWS = [
  ['core', 'gen'],
  ['log', 'store', 'algebra'],
  ['projector', 'gpu', 'algorithms', 'search', 'bus'],
  ['query'],
  ['live'],
  ['database'],
  ['ingest', 'sinks'],
  ['server', 'cluster', 'mcp', 'client'],
  ['cli', 'console'],
];

/** Static, dynamic and type-only imports and re-exports of a relative path. */
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*['"`](\.\.?\/[^'"`]*)['"`]/g;

/** `src/a/b.ts` is in `a`; a file directly in `src` is in no folder. */
function folderOf(path: string): string | undefined {
  const parts = path.split('/');
  return parts.length > 2 ? parts[1] : undefined;
}

function rowOf(folder: string | undefined): number {
  return folder === undefined ? ROWS.length : ROWS.findIndex((row) => row.includes(folder));
}

function faultOf(importer: string, target: string): string | undefined {
  if (!target.startsWith('src/')) return target === 'package.json' ? undefined : 'is outside src';
  const [from, to] = [folderOf(importer), folderOf(target)];
  if (from === to) return undefined;
  if (rowOf(to) >= rowOf(from)) return `is not in a row above ${from}`;
  // Generated code has no index.
  return to === 'gen' || target === `src/${to}/index.ts` ? undefined : `bypasses ${to}/index.ts`;
}

/** The imports of one file, given by its path from the root, that run the wrong way. */
export function importFaults(path: string, source: string): string[] {
  if (rowOf(folderOf(path)) < 0) return [`${path}: the folder has no row in the layout`];
  return [...source.matchAll(RELATIVE_IMPORT)].flatMap(({ 1: specifier, index }) => {
    const fault = faultOf(path, posix.join(posix.dirname(path), specifier));
    if (fault === undefined) return [];
    return `${path}:${source.slice(0, index).split('\n').length}: ${specifier} ${fault}`;
  });
}
