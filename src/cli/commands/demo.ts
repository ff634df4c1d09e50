import { type Score, SENSORS } from '../../ingest/index.ts';
import { defineCommand } from '../command.ts';
import { CONSOLE_OPTIONS } from '../console-server.ts';
import { showDemo } from '../demo-console.ts';
import { DEMO, type DemoRun, runDemo } from '../demo-run.ts';
import { hallMap } from '../hall-map.ts';
import type { Output } from '../output.ts';
import { tableLines } from '../table.ts';
import { counted } from '../tally.ts';

const FOLLOWED = 'robot-1';
const BAR_CELLS = 24;

const WHO_IS_WHERE = `MATCH (n)-[:IN]->(z:Zone)
RETURN n.id AS id, collect(z.id) AS zones, n.x AS x, n.y AS y,
       n._confidence AS confidence, n._source_count AS sources ORDER BY id`;

const AT_A_SEQ = `MATCH (r:Robot {id: '${FOLLOWED}'})-[:IN]->(z:Zone) AS OF seq $seq
RETURN collect(z.id) AS zones, r.x AS x, r.y AS y,
       r._confidence AS confidence, r._source_count AS sources`;

interface Whereabouts {
  /** Two for a position on the line between them. */
  readonly zones: readonly string[];
  readonly x: number;
  readonly y: number;
  readonly confidence: number;
  readonly sources: number;
}

type Findings = ReturnType<typeof findingsOf>;

export default defineCommand({
  details: 'It needs no broker, and writes nothing to disk.',
  options: {
    seed: { type: 'integer', default: 1, description: 'Chooses the walks and the noise' },
    ui: { type: 'flag', description: 'Keep the venue running, and show it in the console' },
    ...CONSOLE_OPTIONS,
  },
  examples: ['orrery demo', 'orrery demo --ui', 'orrery demo --seed 7 --json'],

  async run(invocation) {
    const { options, settings, out, defer } = invocation;
    if (options.ui) return showDemo(options.seed, invocation);
    const run = await runDemo(options.seed);
    defer(() => run.database.close());
    const findings = findingsOf(run);
    if (settings.json) out.report(findings);
    else new Page(out).show(findings);
  },
});

function findingsOf({ database, frames, observations, scorecard, seqs }: DemoRun) {
  const ask = <Row>(query: string, parameters = {}) =>
    database.query(query, parameters).rows.map((row) => row.toObject() as Row);
  const scored = ({ name, errorM, coverage }: Score) => ({ name, error_m: errorM, coverage });
  return {
    observations,
    frames,
    now: ask<Whereabouts & { id: string }>(WHO_IS_WHERE),
    past: [45, 30, 15, 0].flatMap((secondsAgo) => {
      const seq = seqs[DEMO.seconds - secondsAgo];
      return ask<Whereabouts>(AT_A_SEQ, { seq }).map((row) => ({
        seconds_ago: secondsAgo,
        seq,
        ...row,
      }));
    }),
    fused: scored(scorecard.fused),
    sensors: scorecard.sensors.map(scored),
  };
}

/** All of its text is our own, so it may carry colour. */
class Page {
  constructor(private readonly out: Output) {}

  show(findings: Findings): void {
    const { observations, frames } = findings;
    this.#heading('Orrery: an exhibition hall, as its sensors tell it');
    this.#lines(
      `For ${DEMO.seconds} simulated seconds, ${SENSORS.length} noisy cameras and beacons watched ${DEMO.people} people and`,
      `${DEMO.robots} robots. Some reports came late, some twice and some never. Orrery fused`,
      `${counted(observations, 'observation')} from ${counted(frames, 'protobuf frame')} into one graph.`,
      'A live view and two triggers keep track of who is IN which zone.',
    );
    this.#present(findings);
    this.#past(findings);
    this.#accuracy(findings);
    this.#heading('Next, a world of your own');
    // Someone who came by `npm start` has a checkout, and no `orrery` on their PATH yet.
    const isCheckout = process.env.npm_lifecycle_event === 'start';
    if (isCheckout) this.#code('npm link');
    this.#code(`orrery simulate venue.jsonl
orrery ingest venue.jsonl --data-dir venue
orrery query "MATCH (p:Person) RETURN p.id, p.x, p.y" --data-dir venue`);
    this.#heading('Or watch this one in your browser, and wind it back');
    this.#code(isCheckout ? 'npm start -- --ui' : 'orrery demo --ui');
  }

  #present({ now }: Findings): void {
    this.#heading('Who is where, and how surely');
    const markers = now.map(({ id, x, y }) => {
      const text = id.replace(/^(.).*-/, '$1').toUpperCase();
      return {
        x,
        y,
        text,
        style: id.startsWith('robot') ? ('yellow' as const) : ('green' as const),
      };
    });
    this.#lines(...hallMap(markers, (style, text) => this.out.stdout.paint(style, text)), '');
    this.#code(WHO_IS_WHERE);
    this.#table(['id'], now, ({ id }) => [id]);
  }

  #past({ past }: Findings): void {
    this.#heading(`The past is still there: ${FOLLOWED}, then and now`);
    this.#code(AT_A_SEQ);
    this.#table(['when', 'seq'], past, (row) => [
      row.seconds_ago ? `${row.seconds_ago} s ago` : 'now',
      row.seq,
    ]);
  }

  #accuracy({ fused, sensors }: Findings): void {
    this.#heading('Distance from the true positions (root mean square)');
    const [best, worst] = [sensors[0], sensors[sensors.length - 1]];
    const longest = Math.max(worst.error_m, fused.error_m);
    const rows = [
      ['all sensors, fused', fused, 'green'],
      [`best alone: ${best.name}`, best, 'dim'],
      [`worst alone: ${worst.name}`, worst, 'dim'],
    ] as const;
    for (const [name, { error_m, coverage }, style] of rows) {
      const bar = '█'.repeat(Math.round((BAR_CELLS * error_m) / longest)).padEnd(BAR_CELLS);
      const figures = `${error_m.toFixed(2)} m, sees ${Math.round(100 * coverage)}%`;
      this.#lines(`${name.padEnd(23)}${this.out.stdout.paint(style, bar)}  ${figures}`);
    }
  }

  #table<Row extends Whereabouts>(
    columns: string[],
    rows: Row[],
    lead: (row: Row) => unknown[],
  ): void {
    const metres = (value: number) => value.toFixed(1).padStart(4);
    const cells = rows.map((row) => {
      const { zones, x, y, confidence, sources } = row;
      return [
        ...lead(row),
        zones.join(' or '),
        metres(x),
        metres(y),
        confidence.toFixed(2),
        sources,
      ];
    });
    const lines = tableLines(
      [...columns, 'zone', 'x', 'y', 'confidence', 'sources'],
      cells,
      this.out.stdout,
    );
    this.#lines('', ...Array.from(lines, (line) => line.trimEnd()));
  }

  #heading(text: string): void {
    this.out.text([`\n${this.out.stdout.paint('bold', text)}\n\n`]);
  }

  #code(text: string): void {
    this.#lines(...text.split('\n').map((line) => this.out.stdout.paint('cyan', line)));
  }

  #lines(...lines: string[]): void {
    this.out.text(lines.map((line) => (line === '' ? '\n' : `  ${line}\n`)));
  }
}
