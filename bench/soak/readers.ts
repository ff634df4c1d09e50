/** The soak's clients. Each kind has a connection of its own, and a wrong answer ends the run. */
import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { firstValueFrom } from 'rxjs';
import { type Client, connect } from '../../src/client/index.ts';
import { Random } from '../../src/ingest/simulator/random.ts';
import type { Daemon } from '../daemon/daemon-process.ts';
import { onSchedule, timeMs } from '../measure.ts';
import { PEOPLE, personAt, SWEEPS_PER_S } from './crowd.ts';

const POINT = 'MATCH (p:Person {id: $id}) RETURN p.x, p.y, p._confidence';
const SCAN = 'MATCH (p:Person) WHERE p.x > p.y RETURN count(p), sum(p.x)';
const VISIT = 'MATCH (p:Person) WHERE p.x < $x RETURN count(p) AS people';

type Latencies = Record<'point' | 'scan' | 'recent' | 'livez', number[]> & { old: number };

export class Readers {
  readonly #random = new Random(1);
  /** What each scan gave while its seq was the present. */
  readonly #answers: { seq: number; rows: unknown }[] = [];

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

  async run(seconds: number, sweep: () => number): Promise<Latencies> {
    const [points, scans, past] = this.clients;
    const [point, scan, recent, livez] = await Promise.all([
      onSchedule(50, seconds, () => this.#lookUp(points, sweep())),
      onSchedule(5, seconds, () => this.#scan(scans)),
      onSchedule(5, seconds, () => this.#recall(past, this.#answers.length - 5)),
      onSchedule(20, seconds, () => this.#probe()),
      onSchedule(1, seconds, (n) => this.#visit(n)),
    ]);
    return { point, scan, recent, livez, old: await this.#recallOld() };
  }

  async close(): Promise<void> {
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
    this.#answers.push({ seq, rows });
  }

  async #recall(client: Client, index: number): Promise<void> {
    const { seq, rows } = this.#answers[Math.max(0, Math.floor(index))];
    const again = await client.query(SCAN, {}, { as_of: seq });
    deepStrictEqual(again.rows, rows, `AS OF seq ${seq} differs from what was seen then`);
  }

  /** Loading from the disk holds up the daemon, so this is timed apart from the rest. */
  #recallOld(): Promise<number> {
    const index = this.#random.between(0, this.#answers.length / 2);
    return timeMs(() => this.#recall(this.daemon.client, index));
  }

  async #probe(): Promise<void> {
    const response = await fetch(`${this.daemon.url}/livez`);
    ok(response.ok, await response.text());
  }

  /** Connects, follows a query that nobody else does, and leaves. */
  async #visit(n: number): Promise<void> {
    const params = { x: n + this.#random.next() };
    await firstValueFrom(this.daemon.client.watch({ query: VISIT, params }));
  }
}
