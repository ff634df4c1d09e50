/** Each database, in memory, indexed on the key and called in the fastest way that it documents. */
import { openInMemory } from '../../src/database/index.ts';
import { exitOnSignals } from '../measure.ts';

export type Parameters = Record<string, unknown>;
export type Rows = Record<string, unknown>[];

export interface Contender {
  /** Gives every row as a plain object. */
  prepare(cypher: string, writes?: boolean): (parameters: Parameters) => Rows | Promise<Rows>;
  /** Removes every node and relationship, and keeps the index. */
  clear(): unknown;
  close(): unknown;
  /** How long a workload runs before it is timed, where that is more than the usual. */
  readonly warmUpMs?: number;
}

/** With history, and with no index declared. */
export function openOrrery(): Contender {
  let db = openInMemory();
  return {
    prepare: (cypher, writes) => (parameters) => {
      const result = writes ? db.mutate(cypher, parameters) : db.query(cypher, parameters);
      return result.rows.map((row) => row.toObject());
    },
    clear() {
      db.close();
      db = openInMemory();
    },
    close: () => db.close(),
  };
}

/** Each loads its own library, so that one without a binary for this platform fails alone. */
const PEERS: Record<string, () => Promise<Contender>> = {
  Grafeo: async () => (await import('./grafeo.ts')).openGrafeo(),
  Ladybug: async () => (await import('./ladybug.ts')).openLadybug(),
  Neo4j: async () => (await import('./neo4j.ts')).startNeo4j(),
  FalkorDB: async () => (await import('./falkordb.ts')).startFalkorDb(),
};

/** Runs `work` with the peers that start, all empty, and stops them however it ends. */
export async function withPeers<T>(work: (peers: Record<string, Contender>) => Promise<T>) {
  exitOnSignals();
  const unwanted = process.env.BENCH_WITHOUT?.split(',').filter(Boolean) ?? [];
  const unknown = unwanted.find((name) => !(name in PEERS));
  if (unknown) throw new Error(`--without takes ${Object.keys(PEERS).join(', ')}, not ${unknown}`);
  const names = Object.keys(PEERS).filter((name) => !unwanted.includes(name));
  const outcomes = await Promise.allSettled(names.map((name) => PEERS[name]()));
  const peers: Record<string, Contender> = {};
  for (const [at, name] of names.entries()) {
    const outcome = outcomes[at];
    if (outcome.status === 'fulfilled') peers[name] = outcome.value;
    else console.log(`${name} is left out, since it did not start. ${outcome.reason}`);
  }
  try {
    if (Object.keys(peers).length === 0) throw new Error('No peer started');
    return await work(peers);
  } finally {
    await Promise.all(Object.values(peers).map((peer) => peer.close()));
  }
}
