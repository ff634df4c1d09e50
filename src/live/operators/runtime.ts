import { type Graph, OrreryError } from '../../core/index.ts';
import type { Run } from '../../query/index.ts';
import { Dependencies } from '../tracking/dependencies.ts';
import { TrackedGraph } from '../tracking/tracked-graph.ts';

const DEPENDENCY_BYTES = 320;

const FINAL_CODES = ['LIMIT_EXCEEDED', 'QUERY_TIMEOUT', 'INTERNAL'];

/** Whether an error lies in the data, and so may pass when the data changes. */
export function isDataError(error: unknown): error is OrreryError {
  return error instanceof OrreryError && !FINAL_CODES.includes(error.code);
}

export function overCap(maxStateBytes: number): OrreryError {
  return new OrreryError('LIMIT_EXCEEDED', `Its state passed the cap of ${maxStateBytes} bytes`, {
    field: 'max_state_bytes',
  });
}

/** What the operators of one view share. */
export class Runtime {
  readonly dependencies = new Dependencies();
  readonly graph: TrackedGraph;
  /** What a fresh run would throw, by the part of the state that it comes from. */
  readonly errors = new Map<object, OrreryError>();
  /** A new one for each update, which has its own time limit. */
  run!: Run;
  /** Rows made, evaluated or examined so far. */
  work = 0;
  #heldBytes = 0;

  constructor(
    graph: Graph,
    private readonly maxStateBytes: number,
  ) {
    this.graph = new TrackedGraph(graph, this.dependencies);
  }

  /** An estimate. */
  get stateBytes(): number {
    return this.#heldBytes + this.dependencies.size * DEPENDENCY_BYTES;
  }

  /** Counts a unit of work, and memory taken or given back. Throws past the cap or the time limit. */
  spend(bytes = 0): void {
    this.work++;
    this.#heldBytes += bytes;
    if (bytes >= 0 && this.stateBytes > this.maxStateBytes) throw overCap(this.maxStateBytes);
    if (this.run.tick()) this.run.resume();
  }

  /** Keeps an error in the data until {@link absolve}, and throws any other. */
  blame(source: object, error: unknown): void {
    if (!isDataError(error)) throw error;
    this.errors.set(source, error);
  }

  absolve(source: object): void {
    if (this.errors.size > 0) this.errors.delete(source);
  }
}
