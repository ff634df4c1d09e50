import { extname } from 'node:path';
import { defineCommand } from '../command.ts';
import { EXPORT_FORMATS } from '../export/formats.ts';
import { printOutcome } from '../outcome.ts';
import { AS_OF } from '../query-options.ts';
import { existingSession } from '../session.ts';
import { exportGraph } from '../transfer.ts';

export default defineCommand({
  details: 'An export is for other tools. To bring a graph back into Orrery, use a snapshot.',
  arguments: [{ name: 'FILE', description: 'Where to write; else stdout', optional: true }],
  options: {
    format: {
      type: 'text',
      choices: EXPORT_FORMATS,
      description: "The format; else the file's extension; else json",
    },
    asOf: AS_OF,
  },
  examples: ['orrery export graph.graphml', 'orrery export --format csv --as-of 1'],
  run(context) {
    const { args, options, out } = context;
    const path = args[0] === '-' ? undefined : args.at(0);
    const extension = extname(path ?? '').toLowerCase();
    const format = options.format ?? EXPORT_FORMATS.find((name) => `.${name}` === extension);
    const session = existingSession(context);
    printOutcome(out, exportGraph(session, format ?? 'json', path, session.seqOf(options.asOf)));
  },
});
