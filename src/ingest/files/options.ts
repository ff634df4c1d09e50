import type { DateOrder, TimeUnit } from '../../core/index.ts';

export const FILE_FORMATS = [
  'csv',
  'jsonl',
  'json',
  'parquet',
  'mcap',
  'mot',
  'kitti',
  'tum',
] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

export const DEFAULT_MAX_LINE_BYTES = 1 << 20;

/** How a file becomes rows. Whatever is left out is recognised from the file. */
export interface TableOptions {
  /** `csv` is any delimited text. */
  readonly format?: FileFormat;
  /** Our name for a column, to the file's name for it: `{ id: 'player' }`. */
  readonly map?: Readonly<Record<string, string>>;
  /** The names of the columns of a file without a header. `-` and any surplus are skipped. */
  readonly columns?: readonly string[];
  /** Columns to leave out. */
  readonly skipColumns?: readonly string[];
  /** Properties that are kept as written, such as versions that look like numbers. */
  readonly textColumns?: readonly string[];
  /** In JSON, a key that holds a list: each of its objects is a row, beside the record's other keys. */
  readonly unwind?: string;
  /** One ASCII character. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  readonly decimal?: 'point' | 'comma';
  /** A WHATWG label such as `shift_jis`. A byte-order mark overrules it. */
  readonly encoding?: string;
  /** The topics to take from a ROS bag. Default: all that hold poses or detections. */
  readonly rosTopics?: readonly string[];
  /** Default 1 MiB. */
  readonly maxLineBytes?: number;
  /** Ends the reading after the last whole row, even while a pipe is silent. */
  readonly signal?: AbortSignal;
  /** Told of every assumption made about the file, and of whatever is passed over. */
  readonly onWarning?: (text: string) => void;
}

/** How a file becomes observations. */
export interface FileOptions extends TableOptions {
  readonly world?: string;
  /** The id of every row. */
  readonly id?: string;
  /** The label of every row. */
  readonly label?: string;
  /** The source of every row. Rows that have none come from `file`. */
  readonly source?: string;
  /** Reads `time` as a frame number. */
  readonly fps?: number;
  readonly timeUnit?: TimeUnit;
  /** The IANA name or the offset of times that have no zone. Default UTC. */
  readonly timezone?: string;
  readonly dateOrder?: DateOrder;
  /** The confidence that stands for certainty: 100 for percentages. Default 1. */
  readonly confidenceScale?: number;
}
