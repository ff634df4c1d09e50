// Writes docs/reference/ from the tables that the product itself runs on. With --check it writes
// nothing, and fails if a page is out of date.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { describeColonCommands } from '../src/cli/colon-commands.ts';
import { COMMANDS, loadAllCommands, ROOT_SUMMARY } from '../src/cli/command-table.ts';
import { describeOptions, usageLine } from '../src/cli/help.ts';
import { GLOBAL_OPTIONS } from '../src/cli/settings.ts';
import { ERROR_CODES } from '../src/core/index.ts';
import { openInMemory } from '../src/database/index.ts';
import { TOOLS } from '../src/mcp/index.ts';
import { exportsOf, reachableFrom } from './declarations.ts';
import { type MethodDetails, rpcMethods } from './rpc-methods.ts';
import { ROOT } from './sources.mjs';

const FOLDER = join(ROOT, 'docs', 'reference');
const NOTICE = '<!-- Written by `npm run reference`. Change the tables in src/, not this page. -->';

const code = (text: string) => `\`${text}\``;
const fenced = (lines: readonly string[]) => `\`\`\`text\n${lines.join('\n')}\n\`\`\``;

/** Nothing, for no rows. */
function table(header: readonly string[], rows: readonly (readonly unknown[])[]): string {
  const line = (cells: readonly unknown[]) =>
    `| ${cells.map((cell) => String(cell).replaceAll('|', '\\|')).join(' | ')} |`;
  const rule = `|${'---|'.repeat(header.length)}`;
  return rows.length === 0 ? '' : [line(header), rule, ...rows.map(line)].join('\n');
}

function usageTable(what: string, pairs: readonly (readonly [string, string])[]): string {
  const rows = pairs.map(([usage, description]) => [code(usage), description]);
  return table([what, 'Meaning'], rows);
}

async function commands(): Promise<string[]> {
  const sections = [...(await loadAllCommands())].flatMap(([name, command]) => [
    `## ${`orrery ${name}`.trim()}`,
    `${COMMANDS[name] ?? ROOT_SUMMARY}. ${command.details ?? ''}`.trim(),
    fenced([usageLine(name, command)]),
    usageTable('Argument', command.arguments?.map((each) => [each.name, each.description]) ?? []),
    usageTable('Option', describeOptions(command.options ?? {})),
    fenced(command.examples),
  ]);
  return [
    '# Commands',
    'Each option can also be a variable or a key in `orrery.toml`: see [settings](../cli.md#settings).',
    '## Global options',
    usageTable('Option', describeOptions(GLOBAL_OPTIONS)),
    ...sections,
    '## Colon commands',
    'For the REPL, `orrery query` and query files.',
    usageTable('Command', describeColonCommands()),
  ];
}

/** The rows of a listing that have one value in a column. */
function signatures(query: string, column: string, value: unknown): string {
  const rows = openInMemory()
    .query<{ signature: string; description: string }>(query)
    .rows.filter((row) => row.get(column) === value);
  return usageTable(
    'Signature',
    rows.map((row) => [row.get('signature'), row.get('description')]),
  );
}

function functions(): string[] {
  return [
    '# Functions',
    'Names ignore case. `SHOW FUNCTIONS` gives the same list.',
    '## Aggregates',
    signatures('SHOW FUNCTIONS', 'aggregating', true),
    '## Scalar functions',
    signatures('SHOW FUNCTIONS', 'aggregating', false),
  ];
}

function procedures(): string[] {
  return [
    '# Procedures',
    'An argument with a default may be left out. `CALL db.procedures()` gives the same list.',
    '## Procedures that read',
    signatures('CALL db.procedures()', 'mode', 'READ'),
    '## Procedures that write',
    signatures('CALL db.procedures()', 'mode', 'WRITE'),
  ];
}

function parameterList({ properties = {}, required = [] }: MethodDetails['params']): string {
  const spelt = (key: string) => code(required.includes(key) ? key : `${key}?`);
  return Object.keys(properties).map(spelt).join(', ');
}

async function rpc(): Promise<string[]> {
  const rows = (await rpcMethods()).map(({ name, params, access, description }) => [
    code(name),
    parameterList(params),
    access,
    description,
  ]);
  return [
    '# RPC methods',
    'A parameter marked `?` is optional. `daemon.rpcCatalog` gives the same list, with JSON Schemas.',
    table(['Method', 'Parameters', 'Access', 'Meaning'], rows),
  ];
}

function mcp(): string[] {
  const rows = TOOLS.map(({ name, input, description }) => {
    const { properties = {}, required } = z.toJSONSchema(input);
    return [code(name), parameterList({ properties, required }), description];
  });
  return [
    '# MCP tools',
    'An input marked `?` is optional. [Agents](../agents.md#mcp) shows how to connect a client.',
    table(['Tool', 'Input', 'Meaning'], rows),
  ];
}

function errors(): string[] {
  const rows = Object.entries(ERROR_CODES).map(([name, { category, exitCode, suggestion }]) => [
    code(name),
    category,
    exitCode,
    suggestion,
  ]);
  return [
    '# Error codes',
    'The SDK, the command line, the daemon and MCP share these. Branch on the code, not the message.',
    table(['Code', 'Category', 'Exit code', 'What to do'], rows),
  ];
}

async function exportLists(name: string, types: string, program: string): Promise<string[]> {
  const values = Object.keys(await import(pathToFileURL(program).href)).sort();
  const typesOnly = exportsOf(types).filter((each) => !values.includes(each));
  const listed = (names: string[]) => names.map(code).join(', ');
  return [`## ${name}`, `Values: ${listed(values)}`, `Types only: ${listed(typesOnly)}`];
}

async function api(): Promise<string[]> {
  execSync('npm run --silent prepare', { cwd: ROOT, stdio: 'inherit' });
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const entries = Object.entries<{ types?: string; default: string }>(manifest.exports).flatMap(
    ([name, { types, default: program }]) =>
      types ? [[join('orrery', name), join(ROOT, types), join(ROOT, program)] as const] : [],
  );
  const declarations = reachableFrom(entries.map(([, types]) => types));
  const texts = declarations.map(({ name, path, text }) => {
    const hasNamesake = declarations.some((other) => other.name === name && other.path !== path);
    const module = relative(join(ROOT, 'dist', 'types'), path).replace(/\.d\.ts$/, '');
    return hasNamesake ? `// Of ${module}\n${text}` : text;
  });
  return [
    '# API',
    'What the package exports, and then every declaration that those lead to. An editor shows their comments.',
    ...(await Promise.all(entries.map((entry) => exportLists(...entry)))).flat(),
    '## Declarations',
    `\`\`\`ts\n${texts.join('\n\n')}\n\`\`\``,
  ];
}

for (const [name, parts] of Object.entries({
  api,
  commands,
  functions,
  procedures,
  rpc,
  mcp,
  errors,
})) {
  const path = join(FOLDER, `${name}.md`);
  const text = `${[NOTICE, ...(await parts())].filter(Boolean).join('\n\n')}\n`;
  if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`docs/reference/${name}.md is out of date: run \`npm run reference\``);
    process.exitCode = 1;
  } else {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(path, text);
  }
}
