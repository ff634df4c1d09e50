import { csv } from './csv.ts';
import { cypher } from './cypher.ts';
import { graphml } from './graphml.ts';
import { json } from './json.ts';

/** Each format's name is also the extension of its files. */
export const EXPORT_WRITERS = { json, csv, graphml, cypher };

export type ExportFormat = keyof typeof EXPORT_WRITERS;

export const EXPORT_FORMATS = Object.keys(EXPORT_WRITERS) as ExportFormat[];
