import { formatName } from '../core/index.ts';
import { readGraphFile } from '../ingest/index.ts';
import type { Shell } from './shell.ts';

const MAX_FAULTS_SHOWN = 10;

/** `orrery import nodes` with its defaults, into a graph that is already open. */
export async function importNodes(shell: Shell, path: string, label: string, signal?: AbortSignal) {
  const onWarning = (text: string) => shell.context.out.warn(text);
  const merge = `UNWIND $nodes AS row MERGE (n:${formatName(label)} {id: row.id}) SET n += row`;
  const summary = { rows: 0, rejected: 0, nodes_created: 0 };
  for await (const { rows, faults } of readGraphFile(path, 'nodes', { signal, onWarning })) {
    for (const fault of faults) if (++summary.rejected <= MAX_FAULTS_SHOWN) onWarning(fault);
    const nodes = rows.map(({ id, properties }) => ({
      ...Object.fromEntries(properties ?? []),
      id,
    }));
    const merged = await shell.session.write(merge, { parameters: { nodes }, signal });
    summary.rows += rows.length;
    summary.nodes_created += merged.nodesCreated;
  }
  return summary;
}
