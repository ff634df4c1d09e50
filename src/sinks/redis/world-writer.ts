import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ANY_TAG, type Graph } from '../../core/index.ts';
import type { Database } from '../../database/index.ts';
import type { Connection } from './connection.ts';
import { Entities } from './entities.ts';
import { ViewStreams } from './views.ts';

/** Formatting lets the event loop turn this often. */
const SLICE_MS = 2;
/** Entities past this much text go in a further script, so that no one script blocks Redis for long. */
const WRITE_LENGTH = 8 << 20;

/** `lost`: Redis no longer holds the last write. `overtaken`: memory no longer holds the graph being read. */
export type Outcome = 'written' | 'lost' | 'overtaken';

interface Work {
  readonly graph: Graph;
  /** The graph that Redis holds; undefined when it is built anew. */
  readonly before: Graph | undefined;
  readonly nodes: Iterable<number>;
  /** Names that Redis has, to be removed unless one of `nodes` has them. */
  readonly stale: Set<string>;
}

/** Reading a pinned graph that memory has let go of would replay the log, and stall ingest. */
function isInMemory(graph: Graph): boolean {
  return graph.changesSince(graph) !== undefined;
}

/** Brings one world's keys from the graph last written to the present one. Nothing is queued between. */
export class WorldWriter {
  /** That of the last whole write. */
  seq = 0;
  #written: Graph | undefined;
  #token = '';
  readonly #entities = new Entities();
  readonly #views: ViewStreams;

  constructor(
    private readonly database: Database,
    private readonly connection: Connection,
    private readonly prefix: string,
  ) {
    this.#views = new ViewStreams(database);
  }

  /** After any outcome but `written`, and after an error, the next call builds everything anew. */
  async catchUp(): Promise<Outcome> {
    const before = this.#written;
    this.#written = undefined;
    const work = (before && this.#changes(before)) ?? this.#everything(await this.#forget());
    const { graph } = work;
    const records = this.#views.take();
    let entities: string[] = [];
    let length = 0;
    let sliceEndMs = performance.now() + SLICE_MS;
    for (const entry of this.#entities.advance(work.before, graph, work.nodes, work.stale)) {
      if (entry !== undefined) {
        entities.push(entry);
        length += entry.length;
      }
      if (length >= WRITE_LENGTH) {
        if (!(await this.#write(entities, [], {}))) return 'lost';
        entities = [];
        length = 0;
      } else if (performance.now() >= sliceEndMs) await nextTurn();
      else continue;
      if (!isInMemory(work.before ?? graph)) return 'overtaken';
      sliceEndMs = performance.now() + SLICE_MS;
    }
    const clock = Number.isFinite(graph.clockUs) ? graph.clockUs / 1000 : '';
    const meta = { seq: graph.seq, clock_ms: clock, complete: 1 };
    if (!(await this.#write(entities, records, meta))) return 'lost';
    this.#written = graph;
    this.seq = graph.seq;
    return 'written';
  }

  close(): void {
    this.#views.close();
  }

  #changes(before: Graph): Work | undefined {
    const graph = this.database.graph.pin();
    const nodes = graph.changesSince(before)?.nodes.keys();
    return nodes && { graph, before, nodes, stale: new Set() };
  }

  /** Stops trusting what Redis holds, and returns the names of the entities there. */
  async #forget(): Promise<Set<string>> {
    this.#token = '';
    this.#views.restart(await this.connection.meta(this.prefix));
    return this.connection.entityNames(this.prefix);
  }

  #everything(stale: Set<string>): Work {
    const graph = this.database.graph.pin();
    return { graph, before: undefined, nodes: graph.nodes.scan(ANY_TAG), stale };
  }

  async #write(entities: string[], records: string[], fields: object): Promise<boolean> {
    const expected = this.#token;
    this.#token = randomBytes(8).toString('hex');
    const meta = Object.entries({ ...fields, token: this.#token }).flat();
    const json = `{"entities":[${entities}],"records":[${records}],"meta":${JSON.stringify(meta.map(String))}}`;
    await this.database.durable();
    this.database.world.checkOpen();
    return this.connection.write(this.prefix, expected, json);
  }
}
