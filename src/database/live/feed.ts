import type { DefinitionOf, OrreryError } from '../../core/index.ts';
import { type ResultRow, type RowChanges, type View, viewFailed } from '../../live/index.ts';
import type { AnyRow } from '../queries/result.ts';
import type { Deliveries, Subscriber, ViewDelta } from './deliveries.ts';

function recordsOf(rows: readonly ResultRow[]): AnyRow[] {
  return rows.map(({ record }) => record);
}

function deltaOf(
  { added, removed }: RowChanges,
  rows: () => readonly ResultRow[],
  seq: number,
): ViewDelta {
  let current: AnyRow[] | undefined;
  return {
    added: recordsOf(added),
    removed: recordsOf(removed),
    get current() {
      current ??= recordsOf(rows());
      return current;
    },
    seq,
    frontier: seq,
  };
}

/** A view that is being kept, and those who follow it. */
export class Feed {
  readonly subscribers = new Set<Subscriber>();
  /** Whether a trigger needs the changes of each commit. */
  watched = false;

  constructor(
    readonly name: string,
    readonly view: View,
    /** Absent for a query that was only subscribed to. */
    readonly definition: DefinitionOf<'view'> | undefined,
    private readonly deliveries: Deliveries,
  ) {}

  get priority(): number {
    return Number(this.definition?.options?.priority ?? 0);
  }

  /** Brings the rows up to date, or throws. */
  update(): void {
    const error = this.view.update();
    if (error) throw this.definition ? viewFailed(this.name, error) : error;
  }

  /** The first delta holds the rows that there are. */
  add(subscriber: Subscriber, seq: number): void {
    const { table } = this.view;
    table.settle();
    this.subscribers.add(subscriber);
    this.deliveries.post(
      subscriber,
      deltaOf({ added: table.rows(), removed: [] }, table.pin(), seq),
    );
  }

  /** Tells the subscribers what the latest commit changed, and returns that. */
  publish(seq: number): RowChanges | undefined {
    const { view } = this;
    if (this.subscribers.size === 0 && !this.watched) return undefined;
    const error = view.update();
    if (error) {
      this.end(viewFailed(this.name, error));
      return undefined;
    }
    const changes = view.table.settle();
    if (!changes) return undefined;
    const rows = view.table.pin();
    for (const subscriber of this.subscribers)
      this.deliveries.post(subscriber, deltaOf(changes, rows, seq));
    return changes;
  }

  end(error: OrreryError | undefined): void {
    for (const subscriber of this.subscribers) this.deliveries.post(subscriber, error);
    this.subscribers.clear();
  }
}
