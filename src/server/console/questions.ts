import { OrreryError, type Steps } from '../../core/index.ts';
import { type Database, inSlices } from '../../database/index.ts';
import type { Exchange } from '../http/exchange.ts';
import { textOf } from '../request-buffer.ts';
import { Activity } from './activity.ts';
import { comparisonOf } from './comparison.ts';
import { entityAt } from './entity.ts';
import { healthAt } from './health.ts';
import { Ledgers } from './ledgers.ts';
import { graphAt, isPresent, type Moment } from './moment.ts';
import type { Answer, Comparison, EntityReport, Health, SceneDelta, Timeline } from './protocol.ts';
import type { Scenes } from './scenes.ts';

const MAX_WAIT_MS = 10_000;
const COLOURED_LABELS = 1000;
const SHOWN_ROWS = 2000;

function numberAt(exchange: Exchange, name: string): number | undefined {
  const text = exchange.query(name);
  if (text === undefined) return undefined;
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new OrreryError('MALFORMED_PARAMS', `'${name}' must be a number`, { field: name });
}

function momentIn(exchange: Exchange, prefix = ''): Moment {
  return { seq: numberAt(exchange, `${prefix}seq`), time: numberAt(exchange, `${prefix}time`) };
}

/** Answers the page about one world. A request names its moment by `seq`, `time` or both, or is live. */
export class Questions {
  readonly #ledgers: Ledgers;
  readonly #activity: Activity;

  constructor(
    private readonly database: Database,
    private readonly scenes: Scenes,
  ) {
    this.#ledgers = new Ledgers(database);
    this.#activity = new Activity(this.#ledgers);
  }

  /** A live request waits for news, so each page sets its own pace and nothing queues up for it. */
  async scene(exchange: Exchange): Promise<SceneDelta> {
    const token = exchange.query('held') ?? '';
    const { database, scenes } = this;
    const moment = momentIn(exchange);
    if (isPresent(moment) && scenes.isCurrent(token, database.graph)) await this.#news(exchange);
    const graph = await this.#inSlices(exchange, graphAt(database, moment));
    const delta = scenes.delta(graph, token);
    if (!delta.reset) return delta;
    return { ...delta, labels: database.graph.nodes.knownTags().slice(0, COLOURED_LABELS) };
  }

  timeline(exchange: Exchange): Promise<Timeline> {
    return this.#activity.timeline(numberAt(exchange, 'span_ms'));
  }

  /** The place on the request's axis that is one step away. */
  step(exchange: Exchange): Promise<number> {
    const direction = exchange.query('direction') === 'back' ? -1 : 1;
    const { seq = this.database.seq, time } = momentIn(exchange);
    if (time !== undefined) return this.#activity.timeBeside(time, direction);
    return this.#activity.commitBeside(seq, direction);
  }

  entity(exchange: Exchange): Promise<EntityReport> {
    const node = numberAt(exchange, 'node');
    const named = { label: exchange.query('label') ?? '', id: exchange.query('id') ?? '' };
    const subject = node === undefined ? named : { node };
    return this.#inSlices(exchange, entityAt(this.database, subject, momentIn(exchange)));
  }

  health(exchange: Exchange): Promise<Health> {
    return healthAt(this.#ledgers, momentIn(exchange), exchange.signal);
  }

  comparison(exchange: Exchange): Promise<Comparison> {
    const [from, to] = [momentIn(exchange, 'from_'), momentIn(exchange)];
    return this.#inSlices(exchange, comparisonOf(this.database, from, to));
  }

  /** A write needs `write`, which the page sends only when someone presses Run, never for a link. */
  async query(exchange: Exchange): Promise<Answer> {
    const query = textOf(await exchange.body());
    const moment = momentIn(exchange);
    const reader = isPresent(moment) ? this.database : this.database.at(moment);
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

  #inSlices<T>({ signal }: Exchange, steps: Steps<T>): Promise<T> {
    return inSlices(this.database.world, steps, { signal });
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
