import { readFileSync } from 'node:fs';
import { fromJs, toJs, type Value, type ValueMap } from '../../src/core/index.ts';
import { DEFAULT_LIMITS } from '../../src/query/context.ts';
import { ALGORITHM_PROCEDURES } from '../../src/query/procedures/algorithms/index.ts';
import { Store } from '../../src/store/index.ts';
import { pastOf } from '../support/scratch-graph.ts';

export type Edge = readonly [from: number, to: number, weight?: number];

export const properties = (plain: object) => fromJs(plain) as ValueMap;

/** A real store whose nodes are named by number. An edge's weight is its property `w`. */
export class Fixture {
  readonly store = new Store();
  readonly ids = new Map<number, number>();
  readonly notes: string[] = [];

  /** `nodes` is a count, or the names. Those that only an edge names are added. */
  constructor(nodes: number | readonly number[], edges: readonly Edge[] = []) {
    const listed = typeof nodes === 'number' ? Array(nodes).keys() : nodes;
    const names = new Set([...listed, ...edges.flatMap((edge) => [edge[0], edge[1]])]);
    const writer = this.store.begin();
    for (const name of [...names].sort((one, other) => one - other)) {
      this.ids.set(name, writer.createNode(['Node'], properties({ name })));
    }
    for (const [from, to, w = null] of edges) {
      writer.createRelationship('LINK', this.id(from), this.id(to), properties({ w }));
    }
    writer.commit();
  }

  id(name: number): number {
    return this.ids.get(name) as number;
  }

  /** The rows of `algo.<name>`, as the SDK would give them. `source` and `target` are names. */
  async call(name: string, options: Record<string, unknown> = {}) {
    const procedure = ALGORITHM_PROCEDURES.find((each) => each.name === `algo.${name}`);
    if (!procedure) throw new Error(`There is no algo.${name}`);
    const given = { ...options };
    for (const end of ['source', 'target']) {
      if (typeof given[end] === 'number') given[end] = this.id(given[end]);
    }
    const args: Value[] = procedure.arguments.map((_, at) => (at === 0 ? fromJs(given) : null));
    const rows = [];
    for (const step of procedure.run(args, this.#context())) {
      for (const row of (await step) ?? []) {
        rows.push(Object.fromEntries(procedure.columns.map((key, at) => [key, toJs(row[at])])));
      }
    }
    return rows;
  }

  /** One column, by the name of the node. */
  async column(name: string, column: string, options: Record<string, unknown> = {}) {
    const rows = await this.call(name, options);
    return new Map(rows.map((row) => [row.name as number, row[column] as number]));
  }

  #context() {
    return {
      graph: this.store.graph,
      parameters: new Map(),
      nowMs: 0,
      limits: DEFAULT_LIMITS,
      strictLabels: false,
      canAwait: true,
      at: pastOf(this.store),
      warn() {},
      note: (text: string) => this.notes.push(text),
      viewRows: () => ({ columns: [], rows: [] }),
    };
  }
}

/** Each line of a file as numbers. */
export function readNumbers(path: string): number[][] {
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}

/** The groups of keys that share a value, in a form that ignores what the values are. */
export function partition(groupOf: Iterable<readonly [number, unknown]>): number[][] {
  const groups = new Map<unknown, number[]>();
  for (const [key, group] of [...groupOf].sort(([one], [other]) => one - other)) {
    groups.set(group, [...(groups.get(group) ?? []), key]);
  }
  return [...groups.values()];
}
