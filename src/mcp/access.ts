import type { QueryResult } from '../database/index.ts';

interface Call {
  readonly parameters?: Readonly<Record<string, unknown>>;
  readonly asOf?: number;
  readonly signal?: AbortSignal;
}

/** How the tools reach the graph. */
export interface GraphAccess {
  /** Must refuse, with READ_ONLY, a query whose plan writes. */
  read(text: string, call?: Call): Promise<QueryResult>;
  write(text: string, call?: Call): Promise<QueryResult & { readonly changes: object }>;
}
