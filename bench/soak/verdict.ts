/** The soak's table, and what counts as flat. */
import { format, percentile } from '../measure.ts';

interface Column {
  readonly heading: string;
  /** The last quarter's median may reach the second quarter's, times `factor`, plus `slack`. */
  readonly flat?: { readonly factor: number; readonly slack: number };
}

/** Wide, since a shared machine's speed varies about twofold by itself. */
const LATENCY = { factor: 2, slack: 2 };
const TAIL = { factor: 2, slack: 25 };
const COUNT = { factor: 1, slack: 4 };

const COLUMNS = {
  minute: { heading: 'minute' },
  rssMiB: { heading: 'RSS MiB', flat: { factor: 1.15, slack: 0 } },
  heapMiB: { heading: 'heap MiB', flat: { factor: 1.05, slack: 1 } },
  historyMiB: { heading: 'history MiB' },
  descriptors: { heading: 'descriptors', flat: COUNT },
  handles: { heading: 'handles', flat: COUNT },
  cpuPercent: { heading: 'CPU %', flat: { factor: 2, slack: 0 } },
  pointP50: { heading: 'point p50', flat: LATENCY },
  pointP99: { heading: 'point p99', flat: TAIL },
  scanP50: { heading: 'scan p50', flat: LATENCY },
  scanP99: { heading: 'scan p99', flat: TAIL },
  recentP50: { heading: 'AS OF p50', flat: LATENCY },
  recentP99: { heading: 'AS OF p99', flat: TAIL },
  old: { heading: 'old AS OF', flat: TAIL },
  livezP99: { heading: 'livez p99', flat: TAIL },
  livezMax: { heading: 'livez max' },
  lagS: { heading: 'lag s', flat: { factor: 1, slack: 1 } },
  pageMiB: { heading: 'page MiB', flat: { factor: 1.1, slack: 1 } },
} satisfies Record<string, Column>;

export type Sample = Record<keyof typeof COLUMNS, number>;

const ENTRIES = Object.entries(COLUMNS) as [keyof Sample, Column][];

export function printHeadings(): void {
  console.log(ENTRIES.map(([, { heading }]) => heading).join('  '));
}

export function printSample(sample: Sample): void {
  const cells = ENTRIES.map(([key, { heading }]) => format(sample[key]).padStart(heading.length));
  console.log(cells.join('  '));
}

/** Prints each comparison, and gives the headings of those that grew. The first quarter is warm-up. */
export function compareQuarters(samples: readonly Sample[]): string[] {
  const length = Math.floor(samples.length / 4);
  const quarters = [samples.slice(length, 2 * length), samples.slice(-length)];
  console.log(`\nMedians of the second quarter and of the last`);
  return ENTRIES.flatMap(([key, { heading, flat }]) => {
    if (!flat) return [];
    const values = quarters.map((quarter) => quarter.map((sample) => sample[key]));
    const [early, late] = values.map((each) => percentile(each, 0.5));
    const limit = early * flat.factor + flat.slack;
    const isFlat = late <= limit;
    const figures = [early, late].map((figure) => format(figure).padStart(9)).join('');
    const outcome = `at most ${format(limit)}: ${isFlat ? 'flat' : 'GREW'}`;
    console.log(`  ${heading.padEnd(12)}${figures}  (${outcome})`);
    return isFlat ? [] : [heading];
  });
}
