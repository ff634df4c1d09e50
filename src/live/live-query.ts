import { isMap, OrreryError, type ValueMap } from '../core/index.ts';
import {
  type FunctionCall,
  findFunction,
  isKind,
  type PreparedStatement,
  placeOf,
  type Query,
  visitParts,
} from '../query/index.ts';

const UNREPEATABLE = {
  random: 'gives another result each time',
  'wall-clock': "reads this machine's clock",
};

function dependencyOf(call: FunctionCall, parameters: ValueMap) {
  const [first] = call.args;
  const given = first?.kind === 'parameter' ? (parameters.get(first.name) ?? null) : null;
  const written = first?.kind === 'map' ? first.entries.map(({ key }) => key) : undefined;
  const keys = isMap(given) ? [...given.keys()] : written;
  return findFunction(call.name)?.dependency(call.args.length, keys);
}

/** A query that is fit to be kept up to date, and which way that is done. */
export class LiveQuery {
  readonly syntax: Query;
  readonly columns: readonly string[];
  /** Whether an ORDER BY makes the order of its rows part of its result. */
  readonly isOrdered: boolean;
  /** The views that it reads. */
  readonly views = new Set<string>();
  /** Why it has to run again after each commit; undefined if it is kept incrementally. */
  rerunReason: string | undefined;
  /** Tightens the database's time limit, for each computation. */
  timeoutMs = Number.POSITIVE_INFINITY;

  /** Throws unless the statement only reads, returns rows, and gives the same rows for the same graph. */
  constructor(
    readonly statement: PreparedStatement,
    readonly parameters: ValueMap,
  ) {
    const { statement: parsed, writes, columns } = statement.analysis;
    if (writes || parsed.kind !== 'query' || columns.length === 0) {
      throw new OrreryError(
        writes ? 'READ_ONLY' : 'INVALID_QUERY',
        'A live query must RETURN rows, and cannot write',
        {
          suggestion: 'To write on a change, use a trigger.',
        },
      );
    }
    this.syntax = parsed.query;
    this.columns = columns;
    this.isOrdered = parsed.query.branches
      .flat()
      .some((clause) => 'orderBy' in clause && clause.orderBy.length > 0);
    visitParts(parsed.query, (part) => this.#inspect(part));
  }

  #inspect(part: object): void {
    if (isKind(part, 'call')) this.#inspectCall(part);
    else if ('asOf' in part && part.asOf) this.rerunReason ??= 'it reads the past';
    else if ('view' in part && typeof part.view === 'string') {
      this.views.add(part.view);
      this.rerunReason ??= 'it reads another view';
    } else if ('kind' in part && part.kind === 'procedure' && 'name' in part) {
      this.rerunReason ??= `it calls ${part.name}`;
    }
  }

  #inspectCall(call: FunctionCall): void {
    const dependency = dependencyOf(call, this.parameters);
    if (dependency === 'seq') this.rerunReason ??= `it calls ${call.name}()`;
    if (dependency !== 'random' && dependency !== 'wall-clock') return;
    const message = `A live query cannot call ${call.name}(), which ${UNREPEATABLE[dependency]}`;
    throw new OrreryError('INVALID_QUERY', message, {
      suggestion:
        'Use a fixed value. To follow time, give the label a decay policy and test _confidence.',
      place: placeOf(this.statement.environment.source, call.start),
    });
  }
}
