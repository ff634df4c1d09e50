import { Counter, Gauge, Histogram, Registry } from 'prom-client';

export type Labels = Readonly<Record<string, string | number>>;

/** A figure that is read when `/metrics` is scraped. */
export interface Metric {
  /** Without the prefix. One that ends in `_total` is a counter, and any other a gauge. */
  readonly name: string;
  readonly help: string;
  readonly labels?: readonly string[];
  read(): number | Iterable<readonly [Labels, number]>;
}

const QUERY_BUCKETS_S = [0.0001, 0.0005, 0.001, 0.005, 0.01, 0.025, 0.1, 0.5, 1, 5, 30];

export function metric(name: string, help: string, read: Metric['read']): Metric {
  return { name, help, read };
}

export class Metrics {
  readonly #registry = new Registry();
  readonly queryDuration: Histogram;

  constructor(private readonly prefix: string) {
    this.queryDuration = new Histogram({
      name: `${prefix}_query_duration_seconds`,
      help: 'Time from the arrival of a query to its result',
      buckets: QUERY_BUCKETS_S,
      registers: [this.#registry],
    });
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  add(metrics: readonly Metric[]): void {
    for (const { name, help, labels = [], read } of metrics) {
      const Kind = name.endsWith('_total') ? Counter : Gauge;
      const instrument: Counter | Gauge = new Kind({
        name: `${this.prefix}_${name}`,
        help,
        labelNames: labels,
        registers: [this.#registry],
        collect() {
          const reading = read();
          instrument.reset();
          if (typeof reading === 'number') instrument.inc(reading);
          else for (const [labelled, value] of reading) instrument.inc(labelled, value);
        },
      });
    }
  }

  text(): Promise<string> {
    return this.#registry.metrics();
  }
}
