import type { RemoteDatabase } from '../../client/index.ts';
import { mapToJs, OrreryError, shown } from '../../core/index.ts';
import type { Database } from '../../database/index.ts';
import { type GraphChunk, type GraphRow, readGraphFile } from '../../ingest/index.ts';
import { type Context, defineCommand, INTERRUPTED, type Invocation } from '../command.ts';
import { daemonOf, openDatabase } from '../database.ts';
import { TABLE_OPTIONS, tableOptionsOf } from '../file-options.ts';
import { firstRows } from '../file-preview.ts';
import { invalidOption } from '../options.ts';
import { namesFrom } from '../overview.ts';
import { counted } from '../tally.ts';

const MAX_FAULTS_SHOWN = 10;
const KEYS = ['id'];

type Reader = (path: string, signal?: AbortSignal) => AsyncIterable<GraphChunk>;

interface Names {
  readonly label: string;
  readonly targetLabel: string | undefined;
  readonly type: string;
  readonly createNodes: boolean;
}

interface Counts {
  rows: number;
  rejected: number;
}

interface Target {
  readonly writer: Database | RemoteDatabase;
  /** Those that the graph had before. Unknown through a daemon. */
  readonly labels: readonly string[];
  /** Unknown through a daemon, where others write too. */
  growth(): { nodes_created: number; relationships_created: number; seq: number } | undefined;
}

export default defineCommand({
  details:
    'Rows go through MERGE, so importing a file again adds nothing. Nodes are keyed by `id`, which ' +
    'is text, and an edge makes the nodes that it lacks. Other columns become properties.',
  arguments: [
    { name: 'WHAT', choices: ['nodes', 'edges'], description: 'What the rows are' },
    { name: 'FILE', repeated: true, description: 'A table; - is stdin' },
  ],
  options: {
    label: { type: 'text', value: 'LABEL', default: 'Node', description: 'The label of the nodes' },
    targetLabel: {
      type: 'text',
      value: 'LABEL',
      description: 'The label of the nodes that edges lead to (default: --label)',
    },
    type: { type: 'text', value: 'TYPE', default: 'LINK', description: 'The type of the edges' },
    createNodes: {
      type: 'flag',
      default: true,
      description: 'Reject an edge whose end is not there, instead of making that node',
    },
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
    const read: Reader = (path, signal = reading.signal) =>
      readGraphFile(path, kind, { ...reading, signal });
    if (options.dryRun) {
      await preview(read, context);
      return undefined;
    }

    const counts = { rows: 0, rejected: 0 };
    const reject = (fault: string) => {
      if (++counts.rejected <= MAX_FAULTS_SHOWN) out.warn(fault);
    };
    // Opened at the first usable row, so that a wrong file leaves no directory behind.
    let target: Target | undefined;
    for (const path of paths) {
      const rowsBefore = counts.rows;
      for await (const { rows, faults, readBytes, sizeBytes } of read(path)) {
        faults.forEach(reject);
        if (rows.length === 0) continue;
        target ??= await openTarget(context);
        const loose = await merge(target, rows, options);
        for (const fault of loose) reject(`${path}: ${fault}`);
        counts.rows += rows.length - loose.length;
        const share = sizeBytes ? `, ${Math.floor((100 * readBytes) / sizeBytes)}%` : '';
        out.progress(`${path}: ${counts.rows} rows${share}`);
      }
      if (reading.signal.aborted) break;
      if (counts.rows === rowsBefore) {
        throw new OrreryError('INVALID_INPUT', `${path}: it has no valid row`, {
          suggestion: 'Check --map, --columns and --label; --dry-run shows how the file is read.',
        });
      }
    }
    if (target) summarize(context, counts, target);
    if (target && what === 'edges') warnOfNewEnds(context, target);
    return reading.signal.aborted ? INTERRUPTED : undefined;
  },
});

/** The daemon that holds the directory if there is one, and otherwise the directory itself. */
async function openTarget(context: Context): Promise<Target> {
  const daemon = await daemonOf(context);
  if (daemon) return { writer: daemon, labels: [], growth: () => undefined };
  const database = openDatabase(context);
  const before = database.stats();
  const growth = () => {
    const { nodes, relationships, seq } = database.stats();
    const relationships_created = relationships - before.relationships;
    return { nodes_created: nodes - before.nodes, relationships_created, seq };
  };
  return { writer: database, labels: namesFrom(database, 'CALL db.labels()'), growth };
}

function summarize({ out, settings }: Context, counts: Counts, target: Target): void {
  const growth = target.growth();
  const outcome = growth
    ? `: ${counted(growth.nodes_created, 'new node')}, ` +
      `${counted(growth.relationships_created, 'new relationship')}; seq ${growth.seq}`
    : ', through the daemon';
  const text = `${counted(counts.rows, 'row')} merged and ${counts.rejected} rejected${outcome}.`;
  out.report({ ...counts, ...growth }, text);
  if (settings.dataDir === undefined) {
    out.warn('Nothing was kept: pass --data-dir to keep the graph');
  }
}

/** In a graph that has its nodes already, a new one suggests a forgotten --label or a mistyped id. */
function warnOfNewEnds({ out }: Context, { labels, growth }: Target): void {
  const created = growth()?.nodes_created ?? 0;
  if (created === 0 || labels.length === 0) return;
  out.warn(
    `${counted(created, 'node')} had to be made for the ends of edges. The graph had the labels ` +
      `${labels.join(', ')}: --label chooses one, and --no-create-nodes rejects such edges`,
  );
}

/** Gives a fault for each edge that has no node to join. */
async function merge({ writer }: Target, rows: readonly GraphRow[], names: Names) {
  const { label, targetLabel = label, type } = names;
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
    to: { label: targetLabel, keys: KEYS },
    createMissing: names.createNodes,
  };
  if (nodes.length > 0) await writer.mergeNodes(label, KEYS, nodes);
  if (edges.length === 0) return [];
  const { missing } = await writer.mergeRelationships(shape, edges);
  const byRow = new Map(
    missing.map(({ row, end, key }) => [row, `there is no ${shape[end].label} ${shown(key)}`]),
  );
  return [...byRow.values()];
}

async function preview(
  read: Reader,
  { out, args, stopSignal }: Omit<Invocation, 'options'>,
): Promise<void> {
  const [what, ...paths] = args;
  const isNodes = what === 'nodes';
  const previewed = [];
  async function* rowsOf(path: string, signal: AbortSignal) {
    const chunks = read(path, AbortSignal.any([signal, stopSignal()]));
    for await (const { rows, faults } of chunks) {
      for (const fault of faults.slice(0, MAX_FAULTS_SHOWN)) out.warn(fault);
      // So that a large file without a usable row is not read to its end.
      if (rows.length === 0 && faults.length > 0) return;
      yield rows;
    }
  }
  for (const path of paths) {
    const reading = new AbortController();
    const rows = await firstRows(rowsOf(path, reading.signal), reading);
    for (const { offset, id, to, properties } of rows) {
      previewed.push([
        offset,
        ...(isNodes ? [id] : [id, to]),
        properties && mapToJs(properties, true),
      ]);
    }
  }
  out.rows({
    columns: ['offset', ...(isNodes ? ['id'] : ['from', 'to']), 'properties'],
    rows: previewed,
  });
}
