/** The statements that two benchmarks send, and how calls are timed. */
import { timeMs } from '../measure.ts';
import type { Contender, Parameters } from './contenders.ts';

export const MERGE_NODES = `UNWIND $rows AS row MERGE (n:Entity {id: row.id})
  SET n.x = row.x, n.y = row.y, n.score = row.score`;
export const ALL_NODES = 'MATCH (n:Entity) RETURN n.id AS id, n.x AS x, n.y AS y, n.score AS score';

export function warmUpMsOf(contender: Contender): number {
  return contender.warmUpMs ?? 250;
}

/** One contender going through a list of calls, one at a time, and starting again at its end. */
export class Caller {
  /** The calls made so far. */
  made = 0;
  readonly #run: ReturnType<Contender['prepare']>;

  constructor(
    contender: Contender,
    cypher: string,
    private readonly calls: readonly Parameters[],
    writes = false,
  ) {
    this.#run = contender.prepare(cypher, writes);
  }

  /** Calls a second, over the next `count`. A synchronous database does not wait for the event loop. */
  async rateOf(count: number): Promise<number> {
    const elapsedMs = await timeMs(async () => {
      for (const end = this.made + count; this.made < end; this.made++) {
        const rows = this.#run(this.calls[this.made % this.calls.length]);
        if (rows instanceof Promise) await rows;
      }
    });
    return (1000 * count) / elapsedMs;
  }

  /** Calls a second, over as many as fill `turnMs`. The clock is read less often as they add up. */
  async rateFor(turnMs: number): Promise<number> {
    const first = this.made;
    let elapsedMs = 0;
    while (elapsedMs < turnMs) {
      const count = 1 + ((this.made - first) >> 3);
      elapsedMs += (1000 * count) / (await this.rateOf(count));
    }
    return (1000 * (this.made - first)) / elapsedMs;
  }
}
