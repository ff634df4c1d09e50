import { OrreryError } from '../../core/index.ts';
import type { Database, Reader } from '../../database/index.ts';
import type { Exchange } from '../http/exchange.ts';
import { textOf } from '../request-buffer.ts';
import { Activity } from './activity.ts';
import { comparisonOf } from './comparison.ts';
import { entityReport } from './entity.ts';
import { HealthReporter } from './health.ts';
import type { Answer, Comparison, EntityReport, Health, SceneDelta, Timeline } from './protocol.ts';
import type { Scenes } from './scenes.ts';

const MAX_WAIT_MS = 10_000;
const SHOWN_ROWS = 2000;

function numberAt(exchange: Exchange, name: string): number | undefined {
  const text = exchange.query(name);
  if (text === undefined) return undefined;
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new OrreryError('MALFORMED_PARAMS', `'${name}' must be a number`, { field: name });
}

/** Answers the page about one world. A request names its moment by `seq` or `time`, or is live. */
export class Questions {
  readonly #activity: Activity;
  readonly #health: HealthReporter;

  constructor(
    private readonly database: Database,
    private readonly scenes: Scenes,
  ) {
    this.#activity = new Activity(database);
    this.#health = new HealthReporter(database, this.#activity);
  }

  /** A live request waits for news, so each page sets its own pace and nothing queues up for it. */
  async scene(exchange: Exchange): Promise<SceneDelta> {
    const token = exchange.query('held') ?? '';
    const isLive = this.#reader(exchange) === this.database;
    if (isLive && this.scenes.isCurrent(token, this.database.graph)) await this.#news(exchange);
    return this.scenes.delta(this.#reader(exchange).graph.pin(), token);
  }

  timeline(exchange: Exchange): Timeline {
    return this.#activity.readOn().timeline(numberAt(exchange, 'span_ms') ?? Infinity);
  }

  /** The place on the request's axis that is one step away. */
  step(exchange: Exchange): number {
    const direction = exchange.query('direction') === 'back' ? -1 : 1;
    const timeMs = numberAt(exchange, 'time');
    const activity = this.#activity.readOn();
    if (timeMs !== undefined) return activity.timeBeside(timeMs, direction);
    return activity.commitBeside(numberAt(exchange, 'seq') ?? this.database.seq, direction);
  }

  entity(exchange: Exchange): EntityReport {
    const node = numberAt(exchange, 'node');
    const named = { label: exchange.query('label') ?? '', id: exchange.query('id') ?? '' };
    const subject = node === undefined ? named : { node };
    const { graph } = this.#reader(exchange);
    return entityReport(this.database, graph, subject, numberAt(exchange, 'time'));
  }

  health(exchange: Exchange): Health {
    return this.#health.report(numberAt(exchange, 'seq') ?? this.database.seq);
  }

  comparison(exchange: Exchange): Comparison {
    return comparisonOf(this.database, this.#reader(exchange, 'from_'), this.#reader(exchange));
  }

  /** A write needs `write`, which the page sends only when someone presses Run, never for a link. */
  async query(exchange: Exchange): Promise<Answer> {
    const query = textOf(await exchange.body());
    const reader = this.#reader(exchange);
    if (this.database.validate(query).writes) {
      if (reader === this.database && exchange.query('write') !== undefined) {
        const params = { query, world: this.database.name };
        return (await exchange.call('cypher.execute', params)) as Answer;
      }
      throw new OrreryError('READ_ONLY', 'This query writes, so it never runs by itself', {
        suggestion: 'To run it, go live and press Run.',
      });
    }
    const result = await reader.queryAsync(query, undefined, { signal: exchange.signal });
    return {
      columns: result.columns,
      rows: result.rows.slice(0, SHOWN_ROWS).map(({ values }) => values),
      row_count: result.rowCount,
      seq: result.seq,
      compute_ms: result.computeMs,
      warnings: result.warnings,
    };
  }

  #reader(exchange: Exchange, prefix = ''): Reader {
    const [seq, time] = ['seq', 'time'].map((name) => numberAt(exchange, prefix + name));
    return seq === undefined && time === undefined
      ? this.database
      : this.database.at({ seq, time });
  }

  #news({ signal, services }: Exchange): Promise<void> {
    const signals = [signal, services.stopping];
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        stopListening();
        for (const each of signals) each.removeEventListener('abort', end);
        resolve();
      };
      const timer = setTimeout(end, MAX_WAIT_MS);
      const stopListening = this.database.world.onCommit(end);
      for (const each of signals) each.addEventListener('abort', end);
      if (signals.some(({ aborted }) => aborted)) end();
    });
  }
}
