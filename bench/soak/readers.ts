/** The soak's clients. Each kind has a connection of its own, and a wrong answer ends the run. */
import { deepStrictEqual, equal } from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { firstValueFrom } from 'rxjs';
import { type Client, connect } from '../../src/client/index.ts';
import { Random } from '../../src/ingest/simulator/random.ts';
import type { Daemon } from '../daemon/daemon-process.ts';
import { onSchedule, timeMs } from '../measure.ts';
import { PEOPLE, personAt, SWEEPS_PER_S } from './crowd.ts';

const POINT = 'MATCH (p:Person {id: $id}) RETURN p.x, p.y, p._confidence';
const SCAN = 'MATCH (p:Person) WHERE p.x > p.y RETURN count(p), sum(p.x)';
const VISIT = 'MATCH (p:Person) WHERE p.x < $x RETURN count(p) AS people';

type Answer = { seq: number; rows: unknown };
type Latencies = Record<'point' | 'scan' | 'recent' | 'livez', number[]> & { old: number };

export class Readers {
  readonly #random = new Random(1);
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 1 });
  /** What the last second's scans gave. */
  #recent: Answer[] = [];
  /** One answer from the middle of each run. */
  readonly #old: Answer[] = [];

  private constructor(
    private readonly daemon: Daemon,
    private readonly clients: readonly Client[],
  ) {}

  static async open(daemon: Daemon): Promise<Readers> {
    const clients = await Promise.all([1, 2, 3].map(() => connect(daemon.client.path)));
    const readers = new Readers(daemon, clients);
    await readers.#scan(daemon.client);
    return readers;
  }

  /** Asks for a checkpoint too, besides those that come by themselves. */
  async run(seconds: number, sweep: () => number): Promise<Latencies> {
    const [points, scans, past] = this.clients;
    const [old, point, scan, recent, livez] = await Promise.all([
      sleep(seconds * 500).then(() => this.#recallOld()),
      onSchedule(50, seconds, () => this.#lookUp(points, sweep())),
      onSchedule(5, seconds, () => this.#scan(scans)),
      onSchedule(5, seconds, () => this.#recall(past, this.#recent[0])),
      onSchedule(20, seconds, () => this.#probe()),
      onSchedule(1, seconds, (n) => this.#visit(n)),
      this.daemon.client.query('CALL db.checkpoint()'),
    ]);
    return { point, scan, recent, livez, old };
  }

  async close(): Promise<void> {
    this.#agent.destroy();
    await Promise.all(this.clients.map((client) => client.close()));
  }

  /** Asks for someone who was in sight 10 s ago, and so has been ingested and has not expired. */
  async #lookUp(client: Client, sweep: number): Promise<void> {
    const place = Math.floor(this.#random.between(0, PEOPLE));
    const id = personAt(place, Math.max(0, sweep - 10 * SWEEPS_PER_S));
    equal((await client.query(POINT, { id })).row_count, 1, `${id} was not found`);
  }

  async #scan(client: Client): Promise<void> {
    const { seq, rows } = await client.query(SCAN);
    this.#recent = [...this.#recent.slice(-4), { seq, rows }];
  }

  async #recall(client: Client, { seq, rows }: Answer): Promise<void> {
    const again = await client.query(SCAN, {}, { as_of: seq });
    deepStrictEqual(again.rows, rows, `AS OF seq ${seq} differs from what was seen then`);
  }

  /**
   * The slowest of three reads from the disk. The daemon keeps its last two replays: those are the
   * same each time, so that its memory can be compared.
   */
  async #recallOld(): Promise<number> {
    this.#old.push(this.#recent[0]);
    let slowestMs = 0;
    for (const answer of [this.#old.at(-5), this.#old[0], this.#old[1]]) {
      if (!answer) continue;
      slowestMs = Math.max(slowestMs, await timeMs(() => this.#recall(this.daemon.client, answer)));
    }
    return slowestMs;
  }

  async #probe(): Promise<void> {
    const request = get(`${this.daemon.url}/livez`, { agent: this.#agent });
    const [response] = await once(request, 'response');
    equal(response.resume().statusCode, 200, '/livez failed');
  }

  /** Connects, follows a query that nobody else does, and leaves. */
  async #visit(n: number): Promise<void> {
    const params = { x: n + this.#random.next() };
    await firstValueFrom(this.daemon.client.watch({ query: VISIT, params }));
  }
}
