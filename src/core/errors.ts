export type ErrorCategory = 'parse' | 'validation' | 'execution' | 'integration';

interface CodeEntry {
  readonly category: ErrorCategory;
  /** 1 query error, 2 system error, 3 validation error. */
  readonly exitCode: 1 | 2 | 3;
  /** The advice given when the place that raises the error has none better. */
  readonly suggestion: string;
}

function code(category: ErrorCategory, exitCode: 1 | 2 | 3, suggestion: string): CodeEntry {
  return { category, exitCode, suggestion };
}

/** Every error code of every surface. */
export const ERROR_CODES = {
  PARSE_FAILED: code('parse', 1, 'Check the syntax at the marked place.'),
  INVALID_QUERY: code('validation', 1, 'Check how the marked part is used.'),
  UNKNOWN_VARIABLE: code('validation', 1, 'Bind the variable first, or carry it through WITH.'),
  UNKNOWN_FUNCTION: code('validation', 1, 'SHOW FUNCTIONS lists the functions.'),
  UNKNOWN_PROCEDURE: code('validation', 1, 'CALL db.procedures() lists the procedures.'),
  UNKNOWN_LABEL: code('validation', 1, 'CALL db.labels() lists the labels.'),
  MISSING_PARAMETER: code('validation', 1, 'Pass a value for every $parameter.'),
  INVALID_PARAMETER: code('validation', 1, 'Pass numbers, strings, booleans, lists or maps.'),
  TYPE_MISMATCH: code('validation', 1, 'Convert the value, or filter out other types first.'),
  INVALID_ARGUMENT: code('validation', 1, 'Check the value against the reference.'),
  ARITHMETIC_ERROR: code('execution', 1, 'Guard the operands, or compute with toFloat().'),
  ENTITY_NOT_FOUND: code('execution', 1, 'Check that the element exists at that point.'),
  READ_ONLY: code('validation', 1, 'Send writes through mutate(), on the present graph.'),
  LIMIT_EXCEEDED: code('execution', 1, 'Ask for less, or raise the limit.'),
  QUERY_TIMEOUT: code('execution', 1, 'Narrow the query, or raise the time limit.'),
  QUERY_CANCELLED: code('execution', 1, 'Run the query again.'),
  SEQ_OUT_OF_RANGE: code('validation', 1, 'Choose a seq within the range available.'),
  DEFINITION_NOT_FOUND: code('validation', 1, 'Check the name, or add IF EXISTS.'),
  DEFINITION_EXISTS: code('validation', 1, 'Choose another name, or add IF NOT EXISTS.'),
  INDEX_NOT_FOUND: code('validation', 1, 'SHOW INDEXES lists the indexes.'),
  VIEW_NOT_FOUND: code('validation', 1, 'CALL db.views() lists the views.'),
  VIEW_FAILED: code(
    'execution',
    1,
    'Drop the view and create it again, narrower or with more room.',
  ),
  WORLD_NOT_FOUND: code('validation', 1, 'Check the name of the world.'),

  CONSTRAINT_VIOLATION: code('validation', 3, 'SHOW CONSTRAINTS lists what must hold.'),
  VECTOR_DIM_MISMATCH: code('validation', 3, 'Give as many numbers as the index has dimensions.'),
  INVALID_INPUT: code('validation', 3, 'Correct the input at the place named.'),
  AMBIGUOUS_INPUT: code('validation', 3, 'Pass the flag that settles how to read it.'),
  INVALID_OPTION: code('validation', 3, 'Check the option against --help or the manual.'),

  IO_ERROR: code('integration', 2, 'Check that the path exists and may be used.'),
  WAL_ERROR: code('integration', 2, 'Free or mend the disk, then open the directory again.'),
  DATA_DAMAGED: code('integration', 2, 'Restore a backup, or salvage with `orrery repair`.'),
  FORMAT_TOO_NEW: code('integration', 2, 'Upgrade Orrery.'),
  SNAPSHOT_ERROR: code('integration', 2, 'Check that the file is a whole Orrery snapshot.'),
  DB_LOCKED: code('integration', 2, 'Wait for the other writer, or share one through a daemon.'),
  DB_CLOSED: code('execution', 2, 'Open the database again.'),
  BROKER_UNREACHABLE: code('integration', 2, 'Check --brokers, and that Kafka is running.'),
  BROKER_REFUSED: code('integration', 2, 'Check the TLS and SASL options, and the ACLs.'),
  STREAM_GAP: code('integration', 2, 'Restore the missing records, or accept the gap.'),
  STREAM_REPLACED: code('integration', 2, 'Use a new data directory, or accept the new topic.'),
  INGEST_FAILED: code('integration', 2, 'Start it again: ingest resumes where it stopped.'),
  BACKEND_UNAVAILABLE: code('integration', 2, "See `orrery gpu status`, or use backend 'cpu'."),
  UNAVAILABLE: code('integration', 2, 'Check that the service is running, and try again.'),
  INTERNAL: code('execution', 2, 'This is a fault in Orrery; please report it.'),

  INVALID_JSON: code('parse', 3, 'Send one JSON object per line.'),
  MALFORMED_PARAMS: code('validation', 3, 'daemon.rpcCatalog lists the parameters.'),
  UNKNOWN_METHOD: code('validation', 3, 'daemon.rpcCatalog lists the methods.'),
  INVALID_PAYLOAD_SHAPE: code('validation', 3, 'Send a flat map; put nested data in a string.'),
  TOPIC_NOT_FOUND: code('integration', 2, 'Check the name, or create the topic.'),
  TOPIC_ALREADY_EXISTS: code('validation', 3, 'Use the topic as it is, or delete it first.'),
  CONSUMER_NOT_FOUND: code('validation', 3, 'Register the consumer or group member first.'),
  REQUEST_NOT_FOUND: code('validation', 3, 'Check the correlation id.'),
  REQUEST_ALREADY_RESOLVED: code('validation', 3, 'A request takes one reply.'),
  REQUEST_TIMED_OUT: code('execution', 3, 'Ask again with a longer timeout_ms.'),
  REQUEST_TOPIC_EMPTY: code('validation', 3, 'Name a topic.'),
  REQUEST_TIMEOUT_ZERO: code('validation', 3, 'Give a timeout_ms above 0.'),
  LINE_TOO_LARGE: code('validation', 3, 'Send less at once, or raise --max-line.'),
  BUSY: code('integration', 2, 'Try again, or raise --max-connections.'),
  RESOURCE_EXHAUSTED: code('integration', 2, 'Try again later, or ask for less.'),
  UNAUTHORIZED: code('integration', 2, 'Send a valid token as `Authorization: Bearer`.'),
  FORBIDDEN: code('integration', 2, 'Use a token, origin or path that is allowed.'),
  WAL_NOT_ENABLED: code('integration', 2, 'Start the daemon with --data-dir.'),
  WAL_TRUNCATE_WRITE_FAILED: code('integration', 2, 'Free disk space and try again.'),
  WAL_TRUNCATE_RENAME_FAILED: code('integration', 2, 'Check the data directory and try again.'),
  WAL_LANE_REOPEN_FAILED: code('integration', 2, 'Restart the daemon; the data on disk is whole.'),
} as const;

export type ErrorCode = keyof typeof ERROR_CODES;

/** Where in a query an error lies. Lines and columns count from 1. */
export interface ErrorPlace {
  readonly line: number;
  readonly column: number;
  /** The line, and below it a caret under the column. */
  readonly excerpt: string;
}

/** openCypher's classification, such as `SyntaxError` and `UndefinedVariable`. */
export interface CypherErrorKind {
  readonly type: string;
  readonly detail: string;
}

export interface ErrorDetails {
  readonly suggestion?: string;
  /** The field, flag or parameter at fault. */
  readonly field?: string;
  readonly place?: ErrorPlace;
  readonly kind?: CypherErrorKind;
  readonly cause?: unknown;
}

export interface ErrorJson {
  readonly ok: false;
  readonly code: ErrorCode;
  readonly message: string;
  readonly recovery_suggestion: string;
  readonly failing_field: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly excerpt: string | undefined;
}

/** The one error type. Branch on `code`; messages may be reworded. */
export class OrreryError extends Error {
  override readonly name = 'OrreryError';
  readonly category: ErrorCategory;
  readonly suggestion: string;
  readonly field: string | undefined;
  readonly kind: CypherErrorKind | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly excerpt: string | undefined;

  constructor(
    readonly code: ErrorCode,
    message: string,
    details: ErrorDetails = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.category = ERROR_CODES[code].category;
    this.suggestion = details.suggestion ?? ERROR_CODES[code].suggestion;
    this.field = details.field;
    this.kind = details.kind;
    this.line = details.place?.line;
    this.column = details.place?.column;
    this.excerpt = details.place?.excerpt;
  }

  /** @internal The same error, pointing at a place in a query unless it already does. */
  at(place: ErrorPlace): OrreryError {
    if (this.line !== undefined) return this;
    const { suggestion, field, kind, cause } = this;
    return new OrreryError(this.code, this.message, { suggestion, field, kind, cause, place });
  }

  /** The form that the CLI, HTTP and MCP print. */
  toJSON(): ErrorJson {
    return {
      ok: false,
      code: this.code,
      message: this.message,
      recovery_suggestion: this.suggestion,
      failing_field: this.field,
      line: this.line,
      column: this.column,
      excerpt: this.excerpt,
    };
  }
}

/** The `code` of a Node.js system error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error && 'code' in error
    ? String(error.code)
    : undefined;
}

/** Types whatever was thrown: a system error becomes IO_ERROR, anything unforeseen INTERNAL. */
export function toOrreryError(error: unknown): OrreryError {
  if (error instanceof OrreryError) return error;
  const message = error instanceof Error ? error.message : String(error);
  return new OrreryError(systemCode(error) ? 'IO_ERROR' : 'INTERNAL', message, { cause: error });
}
