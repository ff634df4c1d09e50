import { deepStrictEqual, ok } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PickleStep } from '@cucumber/messages';
import { OrreryError, type Value } from '../../src/core/index.ts';
import { DEFAULT_LIMITS, type Procedure } from '../../src/query/index.ts';
import { ScratchGraph, type Table } from '../support/scratch-graph.ts';
import { type Cell, canonical, readCell } from './notation.ts';
import { procedureOf } from './procedures.ts';
import { censusOf, sideEffects } from './side-effects.ts';

type Outcome = { readonly table: Table } | { readonly error: unknown; readonly phase: string };

function same(actual: unknown, expected: unknown, what: string): void {
  const message = `${what}\n  expected ${JSON.stringify(expected)}\n  got      ${JSON.stringify(actual)}`;
  deepStrictEqual(actual, expected, message);
}

/** The state of one scenario. A step that does not hold throws. */
class Trial {
  readonly graph = new ScratchGraph({ ...DEFAULT_LIMITS, timeoutMs: 10_000 });
  readonly parameters = new Map<string, Value>();
  readonly procedures: Procedure[] = [];
  outcome: Outcome | undefined;
  effects: Record<string, number> | undefined;

  constructor(readonly suite: string) {}

  loadGraph(name: string): void {
    const read = (file: string) => readFileSync(join(this.suite, 'graphs', name, file), 'utf8');
    const { scripts }: { scripts: string[] } = JSON.parse(read(`${name}.json`));
    for (const script of scripts) this.graph.run(read(`${script}.cypher`));
  }

  execute(query: string): void {
    let phase = 'compile time';
    try {
      const script = this.graph.prepare(query);
      phase = 'runtime';
      this.outcome = { table: this.graph.run(script, this.parameters) };
    } catch (error) {
      // A prepared query serves any parameters, so they are bound later, though before any row is read.
      const isBinding = error instanceof OrreryError && error.code === 'MISSING_PARAMETER';
      this.outcome = { error, phase: isBinding ? 'compile time' : phase };
    }
  }

  measure(query: string): void {
    const before = censusOf(this.graph.store.graph);
    this.execute(query);
    this.effects = sideEffects(before, censusOf(this.graph.store.graph));
  }

  result(): Table {
    ok(this.outcome, 'No query has run');
    if ('error' in this.outcome) throw this.outcome.error;
    return this.outcome.table;
  }

  expectRows([header, ...described]: string[][], manner: string): void {
    const { columns, rows } = this.result();
    same(columns, header, 'Columns');
    const lines = (table: readonly (readonly Cell[])[]) => {
      const texts = table.map((row) =>
        row.map((cell) => canonical(cell, manner.includes('ignoring element order'))).join(' | '),
      );
      return manner.includes('in order') ? texts : texts.sort();
    };
    same(lines(rows), lines(described.map((row) => row.map(readCell))), 'Rows');
  }

  expectEffects(table: string[][]): void {
    const counts = table.map(([name, count]) => [name, Number(count)]);
    same(this.effects, Object.fromEntries(counts.filter(([, count]) => count)), 'Side effects');
  }

  expectError(type: string, phase: string, detail: string): void {
    const { outcome } = this;
    ok(outcome && 'error' in outcome, `Expected ${type} ${detail} at ${phase}, but the query ran`);
    if (!(outcome.error instanceof OrreryError)) throw outcome.error;
    const { kind, message } = outcome.error;
    const expected = [
      type,
      detail === '*' ? kind?.detail : detail,
      phase === 'any time' ? outcome.phase : phase,
    ];
    same([kind?.type, kind?.detail, outcome.phase], expected, message);
    this.expectEffects([]);
  }
}

interface Given {
  readonly trial: Trial;
  /** What the pattern captured. */
  readonly words: string[];
  readonly table: string[][];
  /** The text block under the step, or else what follows its colon. */
  readonly query: string;
}

const STEPS: readonly (readonly [RegExp, (given: Given) => unknown])[] = [
  [/^(?:an empty|any) graph$/, () => {}],
  [/^the (\S+) graph$/, ({ trial, words }) => trial.loadGraph(words[0])],
  [/^(?:after )?having executed:(.*)$/, ({ trial, query }) => trial.graph.run(query)],
  [
    /^parameter(?:s| values) are:$/,
    ({ trial, table }) => {
      for (const [name, text] of table) trial.parameters.set(name, readCell(text) as Value);
    },
  ],
  [
    /^there exists a procedure (.+?)\s*:$/,
    ({ trial, words, table }) => {
      trial.procedures.push(procedureOf(words[0], table));
      trial.graph.useProcedures(trial.procedures);
    },
  ],
  [/^executing query:(.*)$/, ({ trial, query }) => trial.measure(query)],
  [/^executing control query:(.*)$/, ({ trial, query }) => trial.execute(query)],
  [/^the result should be empty$/, ({ trial }) => same(trial.result().rows.length, 0, 'Row count')],
  [/^the result should be(.*):$/, ({ trial, words, table }) => trial.expectRows(table, words[0])],
  [/^(?:no side effects|the side effects should be:)$/, (it) => it.trial.expectEffects(it.table)],
  [
    /^an? (\w+) should be raised at (compile time|runtime|any time): (\S+)$/,
    ({ trial, words: [type, phase, detail] }) => trial.expectError(type, phase, detail),
  ],
];

/** Throws at the first step that fails, or that is not understood. */
export function runSteps(steps: readonly PickleStep[], suite: string): void {
  const trial = new Trial(suite);
  for (const { text, argument } of steps) {
    const step = STEPS.find(([pattern]) => pattern.test(text.trim()));
    ok(step, `Unknown step: ${text}`);
    const words = step[0].exec(text.trim())?.slice(1) ?? [];
    const table = argument?.dataTable?.rows.map(({ cells }) => cells.map(({ value }) => value));
    step[1]({ trial, words, table: table ?? [], query: argument?.docString?.content ?? words[0] });
  }
}
