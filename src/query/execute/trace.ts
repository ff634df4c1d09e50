import type { Row } from '../context.ts';
import type { Describer, Description, Operator, Plan } from '../plan/index.ts';
import type { Stage } from './pipeline.ts';

/** Each row is an operator. `parent` is the `id` of the one that it feeds, and null for the root. */
export const EXPLAIN_COLUMNS = ['id', 'parent', 'operator', 'details', 'estimatedRows'];
export const PROFILE_COLUMNS = [...EXPLAIN_COLUMNS, 'rows'];

const MAX_NOTES = 8;

interface Entry extends Description {
  readonly estimatedRows: number | undefined;
  readonly notes: Set<string>;
  readonly bodies: Entry[][];
  rows: number;
}

function entryOf(description: Description, estimatedRows?: number): Entry {
  return { ...description, estimatedRows, notes: new Set(), bodies: [], rows: 0 };
}

/** The operators of a statement as they are compiled, and the rows that each gives in one run. */
export class Trace {
  readonly #root: Entry;
  #current: Entry;

  constructor(
    private readonly describer: Describer,
    root: Description,
  ) {
    this.#root = entryOf(root);
    this.#current = this.#root;
  }

  /** Plans that `compile` records in turn become the children of the operator that it was given. */
  record(plan: Plan, compile: (operator: Operator) => readonly Stage[]): Stage[] {
    const parent = this.#current;
    const entries: Entry[] = [];
    parent.bodies.push(entries);
    const stages = plan.flatMap((operator) => {
      if (operator.kind === 'keep') return compile(operator);
      const entry = entryOf(this.describer.describe(operator), operator.estimatedRows);
      entries.push(entry);
      this.#current = entry;
      return [...compile(operator), { pass: () => ++entry.rows > 0 }];
    });
    this.#current = parent;
    return stages;
  }

  noter(): (text: string) => void {
    const { notes } = this.#current;
    return (text) => {
      if (notes.size < MAX_NOTES) notes.add(text);
    };
  }

  /** Depth first from the root. An operator's input comes after the plans nested in it. */
  rows(resultRows?: number): Row[] {
    this.#root.rows = resultRows ?? 0;
    const rows: Row[] = [];
    const add = (entries: readonly Entry[], consumer: number | null) => {
      let parent = consumer;
      for (const entry of entries.toReversed()) {
        const id = rows.length;
        const details = [entry.details, ...entry.notes].join('; ');
        const estimate = entry.estimatedRows ?? Number.NaN;
        const estimated = Number.isSafeInteger(Math.ceil(estimate)) ? Math.ceil(estimate) : null;
        const counted = resultRows === undefined ? [] : [entry.rows];
        rows.push([id, parent, entry.operator, details, estimated, ...counted]);
        for (const body of entry.bodies) add(body, id);
        parent = id;
      }
    };
    add([this.#root], null);
    return rows;
  }
}
