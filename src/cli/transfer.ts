import { readFileSync } from 'node:fs';
import { EXPORT_WRITERS, type ExportFormat } from './export/formats.ts';
import { type Outcome, report } from './outcome.ts';
import { refuseOwnFile } from './own-files.ts';
import type { Session } from './session.ts';
import { decodeText, writeAtomically } from './text-file.ts';

function save({ context }: Session, path: string, pieces: Iterable<string>): void {
  refuseOwnFile(context.settings.dataDir, path);
  writeAtomically(path, pieces, true);
}

/** To a file, or without a path as the outcome itself. */
export function exportGraph(
  session: Session,
  format: ExportFormat,
  path?: string,
  asOf?: number,
): Outcome {
  const graph = session.at(asOf).export();
  const pieces = EXPORT_WRITERS[format](graph);
  if (path === undefined) return { kind: 'document', format, pieces };
  save(session, path, pieces);
  const [nodes, relationships] = [graph.nodes.length, graph.relationships.length];
  const text = `Wrote ${path} (nodes: ${nodes}, relationships: ${relationships})`;
  return report({ path, format, nodes, relationships, seq: graph.seq }, text);
}

export function saveSnapshot(session: Session, path: string, asOf?: number): Outcome {
  const snapshot = session.database().snapshot(asOf);
  save(session, path, [JSON.stringify(snapshot), '\n']);
  return report({ path, seq: snapshot.seq }, `Saved seq ${snapshot.seq} to ${path}`);
}

export async function restoreSnapshot(session: Session, path: string): Promise<Outcome> {
  const parameters = { snapshot: decodeText(readFileSync(path)) };
  const { seq } = await session.write('CALL db.restore($snapshot)', { parameters });
  return report({ path, seq }, `Restored ${path} as seq ${seq}`);
}

export async function checkpoint(session: Session): Promise<Outcome> {
  const { seq } = await session.write('CALL db.checkpoint()');
  return report({ seq }, `Checkpoint at seq ${seq}`);
}
