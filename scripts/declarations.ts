/** Reads the `.d.ts` files that the compiler writes, in which each statement starts in column 0. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const DECLARATION =
  /^(export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) (\w+)/;
const TRANSFER = /^(import|export) (?:type )?(?:\{(.*)\}|\*) from '(\..*)\.ts';$/;
const COMMENT = /^ *\/\*\*[\s\S]*?\*\/\n/gm;
const PRIVATE_MEMBER = /^ +(#private|private [\w ?]+);\n/gm;

export interface Declaration {
  readonly path: string;
  readonly name: string;
  /** Without comments and private members. Overloads are joined. */
  readonly text: string;
}

function statementsOf(path: string): string[] {
  const text = readFileSync(path, 'utf8').replace(COMMENT, '').replace(PRIVATE_MEMBER, '');
  return text.trim().split(/\n(?=\w)/);
}

/** The names that an import or re-export brings; for `export *`, the target's exports. */
function transferOf(path: string, statement: string) {
  const [, keyword, list, from] = TRANSFER.exec(statement) ?? [];
  if (from === undefined) return undefined;
  const target = join(dirname(path), `${from}.d.ts`);
  const names =
    list?.split(',').map((name) => name.trim().replace(/^type /, '')) ?? exportsOf(target);
  return { keyword, target, names: names.filter(Boolean) };
}

export function exportsOf(path: string): string[] {
  const names = statementsOf(path).flatMap((statement) => {
    const transfer = transferOf(path, statement);
    if (transfer) return transfer.keyword === 'export' ? transfer.names : [];
    const [, exported, name] = DECLARATION.exec(statement) ?? [];
    return exported ? [name] : [];
  });
  return [...new Set(names)].sort();
}

function resolve(path: string, name: string): Declaration | undefined {
  const statements = statementsOf(path);
  const own = statements.filter((statement) => DECLARATION.exec(statement)?.[2] === name);
  const text = own.join('\n').replace(/^(export )?(declare )?/gm, '');
  if (own.length > 0) return { path, name, text };
  const transfers = statements.map((statement) => transferOf(path, statement));
  const transfer = transfers.find((each) => each?.names.includes(name));
  return transfer && resolve(transfer.target, name);
}

/** What some files export, and every declaration that those mention, in name order. */
export function reachableFrom(paths: readonly string[]): Declaration[] {
  const found = new Map<string, Declaration>();
  function visit(path: string, name: string): void {
    const declaration = resolve(path, name);
    if (declaration === undefined || found.has(`${name} ${declaration.path}`)) return;
    found.set(`${name} ${declaration.path}`, declaration);
    const mentioned = new Set(declaration.text.match(/\b[A-Z]\w*|(?<=typeof )\w+/g));
    for (const other of mentioned) visit(declaration.path, other);
  }
  for (const path of paths) for (const name of exportsOf(path)) visit(path, name);
  return [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, declaration]) => declaration);
}
