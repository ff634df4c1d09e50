import { mapToJs, OrreryError } from '../../core/index.ts';
import type { Database, Stats } from '../../database/index.ts';
import { type GraphChunk, type GraphRow, readGraphFile } from '../../ingest/index.ts';
import { type Context, defineCommand, type Invocation } from '../command.ts';
import { openDatabase } from '../database.ts';
import { TABLE_OPTIONS, tableOptionsOf } from '../file-options.ts';
import { PREVIEW_ROWS } from '../file-preview.ts';
import { invalidOption } from '../options.ts';
import { counted } from '../tally.ts';

const MAX_FAULTS_SHOWN = 10;
/** The shell's code for a program that SIGINT ended. */
const INTERRUPTED = 130;
const KEYS = ['id'];

interface Names {
  readonly label: string;
  readonly toLabel: string | undefined;
  readonly type: string;
}

export default defineCommand({
  details:
    'Rows go through MERGE, so importing a file again adds nothing. Nodes are keyed by `id`, which ' +
    'is text, and an edge makes the nodes that it lacks. Other columns become properties.',
  arguments: [
    { name: 'WHAT', choices: ['nodes', 'edges'], description: 'What the rows are' },
    { name: 'FILE', repeated: true, description: 'A table, or - for standard input' },
  ],
  options: {
    label: { type: 'text', value: 'LABEL', default: 'Node', description: 'The label of the nodes' },
    toLabel: {
      type: 'text',
      value: 'LABEL',
      description: 'The label of the nodes that edges lead to (default: --label)',
    },
    type: { type: 'text', value: 'TYPE', default: 'LINK', description: 'The type of the edges' },
    format: {
      type: 'text',
      choices: ['csv', 'jsonl', 'json', 'parquet', 'adjacency'],
      description: 'The format; adjacency is a node and then its neighbours (default: recognised)',
    },
    ...TABLE_OPTIONS,
  },
  examples: [
    'orrery import nodes people.csv --label Person --map id=email',
    'orrery import edges friends.txt --label Person --type KNOWS',
  ],

  async run(context) {
    const { args, options, out } = context;
    const [what, ...paths] = args;
    const { format } = options;
    if (format === 'adjacency' && what === 'nodes') {
      throw invalidOption('--format', 'an adjacency list holds edges', 'Use `import edges`.');
    }
    const kind = format === 'adjacency' ? format : what === 'nodes' ? what : 'edges';
    const reading = {
      ...tableOptionsOf(options),
      format: format === 'adjacency' ? ('csv' as const) : format,
      signal: context.stopSignal(),
      onWarning: (text: string) => out.warn(text),
    };
    const read = (path: string) => readGraphFile(path, kind, reading);
    if (options.dryRun) {
      await preview(paths.map(read), context);
      return undefined;
    }

    const counts = { rows: 0, rejected: 0 };
    // Opened at the first usable row, so that a wrong file leaves no directory behind.
    let target: { database: Database; before: Stats } | undefined;
    for (const path of paths) {
      const rowsBefore = counts.rows;
      for await (const { rows, faults, readBytes, sizeBytes } of read(path)) {
        for (const fault of faults) if (++counts.rejected <= MAX_FAULTS_SHOWN) out.warn(fault);
        if (rows.length === 0) continue;
        if (!target) {
          const database = await openDatabase(context);
          target = { database, before: await database.stats() };
        }
        await merge(target.database, rows, options);
        counts.rows += rows.length;
        const share = sizeBytes ? `, ${Math.floor((100 * readBytes) / sizeBytes)}%` : '';
        out.progress(`${path}: ${counts.rows} rows${share}`);
      }
      if (reading.signal.aborted) break;
      if (counts.rows === rowsBefore) {
        throw new OrreryError('INVALID_INPUT', `${path}: it has no valid row`, {
          suggestion: 'Check --map and --columns against the file; --dry-run shows how it is read.',
        });
      }
    }
    if (target) summarize(context, counts, target.before, await target.database.stats());
    return reading.signal.aborted ? INTERRUPTED : undefined;
  },
});

function summarize(
  { out, settings }: Context,
  { rows, rejected }: { rows: number; rejected: number },
  before: Stats,
  { nodes, relationships, seq }: Stats,
): void {
  const [newNodes, newEdges] = [nodes - before.nodes, relationships - before.relationships];
  out.report(
    { rows, rejected, nodes_created: newNodes, relationships_created: newEdges, seq },
    `${counted(rows, 'row')} merged and ${rejected} rejected: ` +
      `${counted(newNodes, 'new node')}, ${counted(newEdges, 'new relationship')}; seq ${seq}.`,
  );
  if (settings.dataDir === undefined)
    out.warn('Nothing was kept: pass --data-dir to keep the graph');
}

async function merge(database: Database, rows: readonly GraphRow[], names: Names) {
  const { label, toLabel = label, type } = names;
  const nodes = [];
  const edges = [];
  for (const { id, to, properties } of rows) {
    // Values go as they are, since a JavaScript number cannot tell 1.0 from 1.
    const cells = Object.fromEntries(properties ?? []);
    if (to === undefined) nodes.push({ ...cells, id });
    else edges.push({ from: id, to, properties: cells });
  }
  const shape = {
    type,
    from: { label, keys: KEYS },
    to: { label: toLabel, keys: KEYS },
    createMissing: true,
  };
  if (nodes.length > 0) await database.mergeNodes(label, KEYS, nodes);
  if (edges.length > 0) await database.mergeRelationships(shape, edges);
}

async function preview(
  files: AsyncIterable<GraphChunk>[],
  { out, args }: Pick<Invocation, 'out' | 'args'>,
): Promise<void> {
  const isNodes = args[0] === 'nodes';
  const shown = [];
  for (const file of files) {
    for await (const { rows, faults } of file) {
      for (const fault of faults.slice(0, MAX_FAULTS_SHOWN)) out.warn(fault);
      for (const { offset, id, to, properties } of rows.slice(0, PREVIEW_ROWS)) {
        shown.push([offset, ...(isNodes ? [id] : [id, to]), properties && mapToJs(properties)]);
      }
      if (rows.length + faults.length > 0) break;
    }
  }
  out.rows({ columns: ['at', ...(isNodes ? ['id'] : ['from', 'to']), 'properties'], rows: shown });
}
